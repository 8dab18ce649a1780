#define JUCE_GLOBAL_MODULE_SETTINGS_INCLUDED 1
#define JUCE_USE_SSE_INTRINSICS 0
#include <juce_dsp/juce_dsp.h>
// The sources are compiled here, so that the line can be inlined into the loop.
#include <juce_audio_basics/buffers/juce_FloatVectorOperations.cpp>
#include <juce_dsp/processors/juce_DelayLine.cpp>

#include "peer.h"

// JUCE's headers check the build's mode against this, which its core module would define.
juce::this_will_fail_to_link_if_some_of_your_compile_units_are_built_in_release_mode::
    this_will_fail_to_link_if_some_of_your_compile_units_are_built_in_release_mode() noexcept {}

template <class Interpolation, bool moving> struct Juce : Peer {
    juce::dsp::DelayLine<float, Interpolation> line{LINE};

    explicit Juce(float delay) {
        line.prepare({48000, 256, 1});
        line.setDelay(delay);
    }

    __attribute__((flatten))
    void process(const float* in, const float* delays, float* out, int count) override {
        for (int i = 0; i < count; i++) {
            line.pushSample(0, in[i]);
            out[i] = line.popSample(0, moving ? delays[i] : -1.0f);
        }
    }
};

Peer* make(const std::string& work, float delay) {
    using namespace juce::dsp::DelayLineInterpolationTypes;
    if (work == "allpass_still") return new Juce<Thiran, false>(delay);
    if (work == "allpass_moving") return new Juce<Thiran, true>(delay);
    if (work == "farrow_still") return new Juce<Lagrange3rd, false>(delay);
    if (work == "farrow_moving") return new Juce<Lagrange3rd, true>(delay);
    return nullptr;
}
