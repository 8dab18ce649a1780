ardour { ["type"] = "dsp", name = "One chord", description = "Plays A3, D4 and G4 half a second in" }

function dsp_ioconfig() return { { midi_in = 1, midi_out = 1, audio_in = 0, audio_out = 0 } } end

function dsp_run(_, _, count)
	local offset = 24000 - Session:transport_sample()
	if Session:transport_rolling() and offset >= 0 and offset < count then
		for index, key in ipairs({ 57, 62, 67 }) do
			midiout[index] = { time = offset + 1, data = { 0x90, key, 100 } }
		end
	end
end
