#include "files/element.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

namespace cupola::display {
namespace {

void mark_all(const Element& element) {
  element.seen = true;
  for (const Element& child : element.children) mark_all(child);
}

}  // namespace

bool Element::is(std::string_view wanted) const {
  return name.size() == wanted.size() && lower_case(name) == lower_case(wanted);
}

std::vector<const Element*> Element::all(Names wanted) const {
  std::vector<const Element*> found;
  for (const Element& child : children) {
    if (std::ranges::none_of(wanted, [&](std::string_view one) { return child.is(one); })) continue;
    child.seen = true;
    found.push_back(&child);
  }
  return found;
}

const Element* Element::find_any(Names wanted) const {
  const auto found = all(wanted);
  return found.empty() ? nullptr : found.back();
}

const Element* Element::find(std::string_view wanted) const { return find_any({wanted}); }

const Element& Element::need(std::string_view wanted) const {
  const Element* child = find(wanted);
  if (child == nullptr) fail(fmt::format(R"("{}" lacks "{}".)", excerpt(name), wanted));
  return *child;
}

const Element& Element::or_empty(std::string_view wanted) const {
  static const Element nothing;
  const Element* child = find(wanted);
  return child != nullptr ? *child : nothing;
}

double Element::as_number() const {
  const auto value = parse_number(text);
  if (!value)
    fail(fmt::format(R"("{}" must be a number, not "{}".)", excerpt(name), excerpt(text)));
  return *value;
}

double Element::number(std::string_view child, std::optional<double> fallback) const {
  return fallback && find(child) == nullptr ? *fallback : need(child).as_number();
}

int Element::whole(std::string_view child, int least, int most, std::optional<int> fallback) const {
  if (fallback && find(child) == nullptr) return *fallback;
  const Element& element = need(child);
  const double value = element.as_number();
  if (value < least || value > most || value != std::floor(value)) {
    element.fail(fmt::format(R"("{}" must be a whole number from {} to {}, not "{}".)", child,
                             least, most, excerpt(element.text)));
  }
  return static_cast<int>(value);
}

bool Element::flag(std::string_view child, bool fallback) const {
  const Element* element = find(child);
  if (element == nullptr) return fallback;
  const std::string value = lower_case(element->text);
  if (value != "true" && value != "1" && value != "false" && value != "0") {
    element->fail(
        fmt::format(R"("{}" must be true or false, not "{}".)", child, excerpt(element->text)));
  }
  return value == "true" || value == "1";
}

std::string Element::string(std::string_view child, std::string_view fallback) const {
  const Element* element = find(child);
  return std::string(element != nullptr ? element->text : fallback);
}

void Element::pass_over(Names harmless) const {
  for (const Element* child : all(harmless)) mark_all(*child);
}

std::vector<const Element*> Element::unseen() const {
  std::vector<const Element*> found;
  for (const Element& child : children) {
    const auto within = child.seen ? child.unseen() : std::vector{&child};
    found.insert(found.end(), within.begin(), within.end());
  }
  return found;
}

}  // namespace cupola::display
