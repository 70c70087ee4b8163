#include "speed/peer.hpp"

#include <atomic>
#include <set>
#include <sstream>
#include <thread>

#include <fmt/core.h>
#include <glm/gtc/type_ptr.hpp>
#include <osg/CullFace>
#include <osg/Depth>
#include <osg/GLExtensions>
#include <osg/OcclusionQueryNode>
#include <osg/TextureCubeMap>
#include <osgUtil/Optimizer>
#include <osgViewer/Viewer>

#include "cupola/shaders/source.hpp"

#include "support/x_server.hpp"

namespace cupola::speed {
namespace {

using runtime::Shading;

/// A leaf holds one draw for each material over two by two blocks, and each level above has four
/// by four of the one below.
constexpr double leaf_m = 240;
constexpr int levels = 3;

const char* const vertex_shader = R"(#version 450 compatibility
layout(location = 5) in vec3 a_normal;
layout(location = 6) in vec4 a_colour;
layout(location = 7) in vec3 a_cell;
out vec3 v_position;
#if KIND == 0
out vec3 v_normal; centroid out vec4 v_colour; out vec4 v_tangent; out vec4 v_uv;
#elif KIND == 2
flat out vec3 v_normal; flat out vec4 v_colour; out vec3 v_cell;
#elif KIND == 3
out vec2 v_metres; flat out float v_green;
#endif
void main() {
  vec4 seen = gl_ModelViewMatrix * gl_Vertex;
  v_position = seen.xyz * mat3(gl_ModelViewMatrix);
  gl_Position = gl_ProjectionMatrix * seen;
#if KIND == 0
  v_normal = a_normal; v_colour = a_colour; v_tangent = vec4(1, 0, 0, 1); v_uv = vec4(0);
#elif KIND == 2
  v_normal = a_normal; v_colour = a_colour; v_cell = a_cell;
#elif KIND == 3
  v_metres = a_cell.xy; v_green = a_colour.a;
#else
  v_position = gl_Vertex.xyz;
  gl_Position = (gl_ProjectionMatrix * vec4(mat3(gl_ModelViewMatrix) * v_position, 1.0)).xyww;
#endif
})";

/// With its includes, and with its uniform blocks as plain uniforms.
std::string source_of(const std::string& file, std::set<std::string>& included) {
  if (!included.insert(file).second) return {};
  std::istringstream lines{std::string(shaders::source(file))};
  std::string text;
  bool in_block = false;
  for (std::string line; std::getline(lines, line);) {
    const bool opens = line.starts_with("layout(std140");
    const bool closes = in_block && line == "};";
    in_block = opens || (in_block && !closes);
    if (line.starts_with("#include \""))
      line = source_of(line.substr(10, line.size() - 11), included);
    if (in_block && line.find(';') < line.find("//")) line.insert(0, "uniform ");
    if (!opens && !closes) text += line + '\n';
  }
  return text;
}

/// Its tiles are encoded at once, which spares it floating-point targets.
osg::ref_ptr<osg::StateSet> state_for(const std::string& name, int kind) {
  std::set<std::string> included;
  const std::string fragment = fmt::format(
      "#version 450 compatibility\n#define EARTH 0\n#define SKY_IMAGE 0\n#define CASCADES "
      "0\n#define LAMPS 0\n#define MAPS 0\n#define main shade\n{}#undef main\n{}",
      source_of(name + ".frag", included),
      name == "sky"
          ? "in vec3 v_position;\nvoid main() { o_colour = "
            "vec4(pow(sky_toward(normalize(v_position)), vec3(1.0 / 2.2)), 1.0); }"
          : "void main() { shade(); o_colour.rgb = pow(o_colour.rgb, vec3(1.0 / 2.2)); }");
  std::string vertex = vertex_shader;
  vertex.insert(vertex.find('\n'), fmt::format("\n#define KIND {}", kind));
  const osg::ref_ptr program = new osg::Program;
  program->addShader(new osg::Shader(osg::Shader::VERTEX, vertex));
  program->addShader(new osg::Shader(osg::Shader::FRAGMENT, fragment));
  osg::ref_ptr state = new osg::StateSet;
  state->setAttribute(program);
  return state;
}

osg::Vec3f vector_of(glm::vec3 v) { return {v.x, v.y, v.z}; }

osg::ref_ptr<osg::Geometry> empty_batch(osg::StateSet* state) {
  osg::ref_ptr batch = new osg::Geometry;
  batch->setUseDisplayList(false);
  batch->setUseVertexBufferObjects(true);
  batch->setDataVariance(osg::Object::STATIC);
  batch->setStateSet(state);
  batch->setVertexArray(new osg::Vec3Array);
  batch->addPrimitiveSet(new osg::DrawElementsUInt(GL_TRIANGLES));
  return batch;
}

/// What shaders/facade.vert, street.vert and material.vert do in each frame.
void bake(const runtime::Model& model, const runtime::Instance& instance, osg::Geometry& batch) {
  if (batch.getNumVertexAttribArrays() == 0) {
    batch.setVertexAttribArray(5, new osg::Vec3Array, osg::Array::BIND_PER_VERTEX);
    batch.setVertexAttribArray(6, new osg::Vec4Array, osg::Array::BIND_PER_VERTEX);
    batch.setVertexAttribArray(7, new osg::Vec3Array, osg::Array::BIND_PER_VERTEX);
  }
  auto& positions = static_cast<osg::Vec3Array&>(*batch.getVertexArray());
  for (const std::uint32_t index : model.meshes[0].indices)
    static_cast<osg::DrawElementsUInt*>(batch.getPrimitiveSet(0))
        ->push_back(positions.getNumElements() + index);
  const glm::mat4 placed = runtime::matrix_of(instance.transform);
  const glm::mat3 turned = placed;
  const glm::mat3 for_normals = glm::transpose(glm::inverse(turned));
  const float height = glm::length(turned[1]);
  for (const runtime::Vertex& vertex : model.meshes[0].vertices) {
    glm::vec4 colour = vertex.colour * instance.tint;
    glm::vec3 cell(vertex.position.x * 120, vertex.position.z * 120, 0);
    if (model.materials[0].shading == Shading::facade) {
      const glm::vec2 wall(glm::length(turned * glm::vec3(vertex.tangent)),
                           vertex.tangent.w * height);
      cell = {vertex.uv0 *
                  glm::max(glm::round(wall / glm::vec2(glm::mix(3.3, 2.4, instance.tint.a), 3.5)),
                           1.0F),
              vertex.position.y * height};
      colour = vertex.colour.a > 0.5 ? instance.tint : glm::vec4(glm::vec3(vertex.colour), -1);
    }
    positions.push_back(vector_of(placed * glm::vec4(vertex.position, 1)));
    static_cast<osg::Vec3Array*>(batch.getVertexAttribArray(5))
        ->push_back(vector_of(glm::normalize(for_normals * vertex.normal)));
    static_cast<osg::Vec4Array*>(batch.getVertexAttribArray(6))
        ->push_back({vector_of(colour), colour.a});
    static_cast<osg::Vec3Array*>(batch.getVertexAttribArray(7))->push_back(vector_of(cell));
  }
}

osg::ref_ptr<osg::Geometry> sky_box() {
  osg::ref_ptr<osg::Geometry> box = empty_batch(state_for("sky", 9));
  for (int i = 0; i < 8; ++i)
    static_cast<osg::Vec3Array*>(box->getVertexArray())
        ->push_back(
            vector_of(glm::vec3((glm::ivec3(i) >> glm::ivec3(0, 1, 2)) & 1) * 200.0F - 100.0F));
  const std::array<GLuint, 14> strip{6, 7, 4, 5, 1, 7, 3, 6, 2, 4, 0, 1, 2, 3};
  box->setPrimitiveSet(0, new osg::DrawElementsUInt(GL_TRIANGLE_STRIP, strip.size(), strip.data()));
  box->setCullingActive(false);
  box->getStateSet()->setMode(GL_CULL_FACE, osg::StateAttribute::OFF);
  box->getStateSet()->setAttribute(new osg::Depth(osg::Depth::LEQUAL, 0, 1, false));
  box->getStateSet()->setRenderBinDetails(5, "RenderBin");
  return box;
}

void set_light(const runtime::Scene& scene, double height_m, osg::StateSet& state) {
  const runtime::Environment& light = scene.environment;
  for (const auto& [name, value] : {std::pair("u_toward_sun", light.toward_sun),
                                    {"u_sun", light.sun},
                                    {"u_zenith", light.zenith},
                                    {"u_horizon", light.horizon},
                                    {"u_ground", light.ground},
                                    {"u_up", {0, 1, 0}},
                                    {"u_eye_high", {0, height_m, 0}}})
    state.addUniform(new osg::Uniform(name, vector_of(value)));
  state.addUniform(new osg::Uniform(
      "u_fog_per_metre", static_cast<float>(std::log(20) / scene.conditions.visibility_m)));
  state.addUniform(new osg::Uniform("u_base_colour", osg::Vec4(1, 1, 1, 1)));
  state.addUniform(new osg::Uniform("u_roughness", 1.0F));
  state.setAttributeAndModes(new osg::CullFace);
  state.setMode(GL_DEPTH_TEST, osg::StateAttribute::ON);
}

/// GLVND gives an address for any function's name. OpenSceneGraph takes that to mean that NVIDIA's
/// coverage sampling is there, and its multisampled targets then come out empty.
struct ForgetCoverageSampling : osg::GraphicsOperation {
  ForgetCoverageSampling() : GraphicsOperation("", false) {}

  void operator()(osg::GraphicsContext* context) override {
    context->getState()->get<osg::GLExtensions>()->glRenderbufferStorageMultisampleCoverageNV =
        nullptr;
  }
};

/// Waits for the renderer as Cupola does, and counts the frames that are done.
struct Finish : osg::GraphicsContext::SwapCallback {
  std::atomic<int> done = 0;
  std::atomic<int> samples = 0;

  void swapBuffersImplementation(osg::GraphicsContext* context) override {
    glFinish();
    GLint count = 0;
    glGetIntegerv(GL_SAMPLES_ARB, &count);
    samples = count;
    if (shows) context->swapBuffersImplementation();
    ++done;
  }

  /// Copying each frame to the X server would be a cost that Cupola does not have here.
  std::atomic<bool> shows = false;
};

}  // namespace

struct Peer::Parts {
  Parts(glm::ivec2 size, Route given) : x(size), route(std::move(given)) {}

  test::XServer x;
  Route route;
  glm::dmat3 room_from_view{1};
  std::vector<osg::ref_ptr<osg::OcclusionQueryNode>> queries;
  osg::ref_ptr<Finish> finish = new Finish;
  osg::ref_ptr<osgViewer::Viewer> viewer;
  int started = 0;
  int last = 0;

  osg::ref_ptr<osg::Group> build(const runtime::Scene& city) {
    const std::map<Shading, osg::ref_ptr<osg::StateSet>> states{
        {Shading::lit, state_for("material", 0)},
        {Shading::facade, state_for("facade", 2)},
        {Shading::street, state_for("street", 3)}};
    osg::ref_ptr root = new osg::Group;
    std::map<std::array<int, 3>, osg::Group*> cells;
    std::map<std::pair<osg::Group*, Shading>, osg::Geometry*> batches;
    for (const runtime::Instance& instance : city.entities.back().instances) {
      const glm::ivec3 leaf = glm::floor(instance.transform.pose.position / leaf_m);
      osg::Group* group = root;
      for (int level = levels - 1; level >= 0; --level) {
        osg::Group*& cell = cells[{level, leaf.x >> 2 * level, leaf.z >> 2 * level}];
        if (cell == nullptr)
          group->addChild(cell = queries.emplace_back(new osg::OcclusionQueryNode));
        group = cell;
      }
      const runtime::Model& model = city.models[instance.model];
      osg::Geometry*& batch = batches[{group, model.materials[0].shading}];
      if (batch == nullptr) {
        const osg::ref_ptr<osg::Geometry> made = empty_batch(states.at(model.materials[0].shading));
        group->addChild(batch = made);
      }
      bake(model, instance, *batch);
    }
    osgUtil::Optimizer().optimize(root);
    root->addChild(sky_box());
    set_light(city, route(0).position.y, *root->getOrCreateStateSet());
    return root;
  }

  void open_wall(const display::OutputSpec& output, const display::Wall& wall, double near_m) {
    const osg::ref_ptr traits = new osg::GraphicsContext::Traits;
    traits->readDISPLAY();
    traits->setUndefinedScreenDetailsToDefaultScreen();
    traits->width = output.size.x;
    traits->height = output.size.y;
    traits->doubleBuffer = true;
    traits->sampleBuffers = 1;
    traits->samples = static_cast<unsigned>(output.samples);
    osg::Camera& camera = *viewer->getCamera();
    camera.setGraphicsContext(osg::GraphicsContext::createGraphicsContext(traits));
    camera.setViewport(0, 0, output.size.x, output.size.y);
    const display::Frustum view = display::frustum_through(wall, glm::dvec3(0)).value();
    camera.setProjectionMatrixAsFrustum(view.left * near_m, view.right * near_m,
                                        view.bottom * near_m, view.top * near_m, near_m, 1e5);
  }

  /// With a collar as wide as the sphere it is a dome master. Its cube is made just as sharp as
  /// that at the middle of a face, and the face that cannot be seen is left out.
  void open_dome(const display::OutputSpec& output, double near_m) {
    viewer->setUpViewFor3DSphericalDisplay(1, 1);
    const auto side = static_cast<int>(std::ceil(output.size.y * 2 / osg::PI));
    for (unsigned i = viewer->getNumSlaves(); i-- > 0;) {
      const osg::ref_ptr<osg::Camera> camera = viewer->getSlave(i)._camera;
      if (camera->getBufferAttachmentMap().empty()) continue;
      osg::Camera::Attachment& face = camera->getBufferAttachmentMap().begin()->second;
      static_cast<osg::TextureCubeMap&>(*face._texture).setTextureSize(side, side);
      face._texture->setResizeNonPowerOfTwoHint(false);

      face._multisampleSamples = static_cast<unsigned>(output.samples);
      camera->setViewport(0, 0, side, side);
      if (face._face != osg::TextureCubeMap::NEGATIVE_Z) continue;
      camera->setGraphicsContext(nullptr);
      viewer->removeSlave(i);
    }
    viewer->getCamera()->setProjectionMatrixAsPerspective(90, 1, near_m, 1e5);
  }

  void draw(int first, int count) {
    for (int frame = first; frame < first + count; ++frame, ++started) {
      const runtime::Pose room = route(last = frame);
      const glm::dmat4 view = glm::inverse(runtime::matrix_of({room}) * glm::dmat4(room_from_view));
      viewer->getCamera()->setViewMatrix(osg::Matrixd(glm::value_ptr(view)));
      viewer->frame();
    }
    while (finish->done < started) std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
};

Peer::Peer(const display::Rig& rig, const runtime::Scene& city, Route route)
    : parts_(std::make_unique<Parts>(rig.outputs[0].size, std::move(route))) {
  Parts& p = *parts_;
  setenv("DISPLAY", p.x.name().c_str(), 1);
  p.viewer = new osgViewer::Viewer;
  p.viewer->setUseConfigureAffinity(false);
  p.viewer->setLightingMode(osg::View::NO_LIGHT);
  p.viewer->getCamera()->setComputeNearFarMode(osg::CullSettings::DO_NOT_COMPUTE_NEAR_FAR);
  const display::OutputSpec& output = rig.outputs[0];
  const double near_m = p.route(0).position.y / 2;
  const auto* fisheye = std::get_if<display::Fisheye>(&output.viewports[0].optics);
  if (fisheye != nullptr) p.room_from_view = fisheye->room_from_dome;
  fisheye != nullptr
      ? p.open_dome(output, near_m)
      : p.open_wall(output, std::get<display::Wall>(output.viewports[0].optics), near_m);
  osgViewer::Viewer::Contexts contexts;
  p.viewer->getContexts(contexts, false);
  if (contexts.size() != 1) throw std::runtime_error("OpenSceneGraph cannot open its window.");
  contexts.front()->setSwapCallback(p.finish);
  p.viewer->setSceneData(p.build(city));
  configure(0, 0);
  p.viewer->setRealizeOperation(new ForgetCoverageSampling);
  p.viewer->realize();
  p.draw(0, 1);
  if (fisheye == nullptr && p.finish->samples != output.samples)
    throw std::runtime_error("OpenSceneGraph's window has another number of samples.");
}

Peer::~Peer() = default;

void Peer::configure(std::size_t threading, unsigned query_interval) {
  parts_->viewer->setThreadingModel(static_cast<osgViewer::Viewer::ThreadingModel>(
      std::array{osgViewer::Viewer::SingleThreaded, osgViewer::Viewer::CullDrawThreadPerContext,
                 osgViewer::Viewer::DrawThreadPerContext,
                 osgViewer::Viewer::CullThreadPerCameraDrawThreadPerContext}
          .at(threading)));
  for (const auto& query : parts_->queries) {
    query->setQueriesEnabled(query_interval > 0);
    query->setQueryFrameCount(query_interval);
    query->setVisibilityThreshold(0);
  }
}

double Peer::frame_ms(int first, int count) {
  return milliseconds_of([&] { parts_->draw(first, count); }) / count;
}

display::Picture Peer::picture() const {
  parts_->finish->shows = true;
  parts_->draw(parts_->last, 1);
  parts_->finish->shows = false;
  std::this_thread::sleep_for(std::chrono::milliseconds(200));
  return parts_->x.screenshot();
}

}  // namespace cupola::speed
