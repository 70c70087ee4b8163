#include "cupola/program.hpp"

int main(int argc, char** argv) { return cupola::run_program(argc, argv); }
