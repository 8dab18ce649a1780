de = library("delays.lib");

delay = hslider("delay", 100, 10, 1000, 0.001);

allpass_still(x) = de.fdelay1a(1000, delay, x);
allpass_moving(x, d) = de.fdelay1a(1000, d, x);
thiran_still(x) = de.fdelay4a(1000, delay, x);
thiran_moving(x, d) = de.fdelay4a(1000, d, x);
farrow_still(x) = de.fdelay3(1000, delay, x);
farrow_moving(x, d) = de.fdelay3(1000, d, x);
