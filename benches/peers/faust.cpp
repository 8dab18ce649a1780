#include <faust/dsp/dsp.h>
#include <faust/gui/MapUI.h>
#include <faust/gui/meta.h>

#include "peer.h"
// One class for each definition in lines.dsp.
#include "generated.h"

template <class Line> struct Faust : Peer {
    Line line;

    explicit Faust(float delay) {
        line.init(48000);
        MapUI controls;
        line.buildUserInterface(&controls);
        if (line.getNumInputs() == 1) controls.setParamValue("delay", delay);
    }

    void process(const float* in, const float* delays, float* out, int count) override {
        float* inputs[] = {const_cast<float*>(in), const_cast<float*>(delays)};
        line.compute(count, inputs, &out);
    }
};

Peer* make(const std::string& work, float delay) {
    if (work == "allpass_still") return new Faust<allpass_still>(delay);
    if (work == "allpass_moving") return new Faust<allpass_moving>(delay);
    if (work == "thiran_still") return new Faust<thiran_still>(delay);
    if (work == "thiran_moving") return new Faust<thiran_moving>(delay);
    if (work == "farrow_still") return new Faust<farrow_still>(delay);
    if (work == "farrow_moving") return new Faust<farrow_moving>(delay);
    return nullptr;
}
