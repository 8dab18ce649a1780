ardour { ["type"] = "dsp", name = "Drums", description = "A kick and a snare in turn, for two seconds" }

function dsp_ioconfig() return { { audio_in = -1, audio_out = -1 } } end

function dsp_run(_, outs, count)
	local now = Session:transport_sample()
	for n = 1, count do
		local hit, age = (now + n) // 12000, (now + n) % 12000 / 48000
		local kick = math.sin(2 * math.pi * (55 * age + 1 - math.exp(-60 * age)))
		local sound = (hit % 2 == 0 and kick or 2 * math.random() - 1) * 0.1 * math.exp(-50 * age)
		for _, out in ipairs(outs) do
			out:array()[n] = Session:transport_rolling() and hit < 8 and sound or 0
		end
	end
end
