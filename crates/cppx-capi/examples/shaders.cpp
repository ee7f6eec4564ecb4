// Builds the variants of a shader from sources in memory, on a thread each, as a game's asset pipeline might.
//
//     c++ -std=c++17 -pthread shaders.cpp $(pkg-config --cflags --libs cppx) -o shaders

#include <cppx.h>

#include <future>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace {

struct Free {
    void operator()(cppx_cache *cache) const { cppx_cache_free(cache); }
    void operator()(cppx_config *config) const { cppx_config_free(config); }
    void operator()(cppx_run *run) const { cppx_run_free(run); }
    void operator()(cppx_diagnostic *diagnostic) const { cppx_diagnostic_free(diagnostic); }
};

template <class Handle> using Owned = std::unique_ptr<Handle, Free>;

constexpr std::string_view lighting = R"(#if LIGHTS > 4
#error too many lights
#endif
#define SHADE(colour) shade(colour, LIGHTS)
)";

void check(cppx_status status) {
    if (status < 0)
        throw std::runtime_error("cppx failed with status " + std::to_string(status) + "\n");
}

// No exception may pass through the library.
bool append(void *text, const char *bytes, size_t length) noexcept try {
    static_cast<std::string *>(text)->append(bytes, length);
    return true;
} catch (...) {
    return false;
}

std::string build(const cppx_config *config, int lights) {
    std::string source = "#define LIGHTS " + std::to_string(lights) + "\n#include <lighting.h>\nout = SHADE(in);";
    cppx_run *opened;
    check(cppx_run_open_text(config, "main.frag", source.data(), source.size(), &opened, nullptr));
    Owned<cppx_run> run(opened);

    std::string text, messages;
    cppx_status status = cppx_run_write_text(run.get(), append, &text);
    for (cppx_diagnostic *next; cppx_run_next_diagnostic(run.get(), &next) == CPPX_OK;)
        messages += cppx_diagnostic_render(Owned<cppx_diagnostic>(next).get(), false);
    if (status == CPPX_ERROR_SOURCE)
        throw std::runtime_error(messages);
    check(status);
    return text;
}

} // namespace

int main() {
    Owned<cppx_config> config(cppx_config_new());
    const char *flags[] = {"-xc", "-P", "-undef"};
    check(cppx_config_isolate(config.get()));
    check(cppx_config_set_cache(config.get(), Owned<cppx_cache>(cppx_cache_new()).get()));
    check(cppx_config_add_flags(config.get(), flags, std::size(flags), nullptr));
    check(cppx_config_add_include_directory(config.get(), "lib"));
    check(cppx_config_add_file(config.get(), "lib/lighting.h", lighting.data(), lighting.size()));

    std::vector<std::future<std::string>> variants;
    for (int lights : {1, 4, 8})
        variants.push_back(std::async(std::launch::async, build, config.get(), lights));
    for (auto &variant : variants) {
        try {
            std::cout << variant.get();
        } catch (const std::runtime_error &error) {
            std::cout << error.what();
        }
    }
}
