ardour { ["type"] = "dsp", name = "Two notes", description = "Holds A3, and adds A4 a second in" }

function dsp_ioconfig() return { { midi_in = 1, midi_out = 1, audio_in = 0, audio_out = 0 } } end

function dsp_run(_, _, count)
	for key, sample in pairs({ [57] = 24000, [69] = 48000 }) do
		local offset = sample - Session:transport_sample()
		if Session:transport_rolling() and offset >= 0 and offset < count then
			midiout[1] = { time = offset + 1, data = { 0x90, key, 100 } }
		end
	end
end
