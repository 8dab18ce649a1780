ardour { ["type"] = "dsp", name = "Noise", description = "Smooth noise that can be moved by any fraction" }

function dsp_ioconfig() return { { audio_in = -1, audio_out = -1 } } end

function dsp_params()
	return {
		{ ["type"] = "input", name = "Delay", min = 0, max = 1000, default = 0 },
		{ ["type"] = "input", name = "Gain", min = -1, max = 1, default = 0 },
		{ ["type"] = "input", name = "Seconds", min = 0, max = 1000, default = 1000 },
	}
end

local function white(n)
	n = (n + 12345) * 0x2545F4914F6CDD1D
	n = (n ~ (n >> 31)) * 0x5851F42D4C957F2D
	return ((n ~ (n >> 29)) & 0xffff) / 32768 - 1
end

function dsp_run(_, outs, count)
	local controls, now = CtrlPorts:array(), Session:transport_sample()
	local whole, weights, source = math.floor(controls[1]), {}, {}
	for k = -10, 10 do weights[k] = 0.1 * controls[2] * math.exp(-(k - controls[1] % 1) ^ 2 / 6) end
	for n = -9, count + 10 do
		local on = Session:transport_rolling() and now + n < 48000 * controls[3]
		source[n] = on and white(now + n - whole) or 0
	end
	for _, out in ipairs(outs) do
		local samples = out:array()
		for n = 1, count do
			local sum = 0
			for k = -10, 10 do sum = sum + weights[k] * source[n - k] end
			samples[n] = sum
		end
	end
end
