// What every peer's library exports. One virtual call a block is all that this adds.
#pragma once

#include <cmath>
#include <string>

struct Peer {
    virtual ~Peer() = default;
    // A peer that is still ignores `delays`, and a string ignores `in` too.
    virtual void process(const float* in, const float* delays, float* out, int count) = 0;
};

// Null if the peer has nothing for this work.
Peer* make(const std::string& work, float delay);

// The shortest line that holds the delays, which is the kindest to the cache.
constexpr int LINE = 1024;

extern "C" {
Peer* peer_new(const char* work, float delay) { return make(work, delay); }
void peer_free(Peer* peer) { delete peer; }
void peer_process(Peer* peer, const float* in, const float* delays, float* out, int count) {
    peer->process(in, delays, out, count);
}
}
