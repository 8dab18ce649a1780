de = library("delays.lib");

delay = hslider("delay", 100, 10, 1000, 0.001);
// Faust sizes a line as if every input were within ±1. This slider stays at 1 and widens that.
bounded(d) = d * hslider("range", 1, 1, 1000, 1);

allpass_still(x) = de.fdelay1a(1000, delay, x);
allpass_moving(x, d) = de.fdelay1a(1000, bounded(d), x);
thiran_still(x) = de.fdelay4a(1000, delay, x);
thiran_moving(x, d) = de.fdelay4a(1000, bounded(d), x);
farrow_still(x) = de.fdelay3(1000, delay, x);
farrow_moving(x, d) = de.fdelay3(1000, bounded(d), x);
