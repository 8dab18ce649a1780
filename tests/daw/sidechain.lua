-- Makes and saves a project in which one track of noise feeds the sidechain of PLUGIN on another.
AudioEngine:set_backend("None (Dummy)", "", "")
local session = create_session(os.getenv("PROJECT"), "project", 48000)
local order, mode = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal

local function add(track, name, kind, index, values)
	local processor = ARDOUR.LuaAPI.new_plugin(session, name, kind, "")
	assert(not processor:isnil(), name .. " was not found")
	assert(track:add_processor_by_index(processor, index, nil, true) == 0, name .. " was not added")
	local plugin = processor:to_insert():plugin(0)
	for control = 0, plugin:parameter_count() - 1 do
		local label = plugin:parameter_label(plugin:nth_parameter(control, false))
		for key, value in values:gmatch("([^=;]+)=([^;]+)") do
			if key == label then ARDOUR.LuaAPI.set_processor_param(processor, control, tonumber(value)) end
		end
	end
	return processor
end

local function noise_track(name, values)
	local track = session:new_audio_track(2, 2, nil, 1, name, order, mode, false):front()
	add(track, "Noise", ARDOUR.PluginType.Lua, 0, values)
	return track
end

local far, track = noise_track("Far", os.getenv("FAR")), nil
if os.getenv("PLUGIN") == "Sliver Delay" then
	track = noise_track("Near", os.getenv("NEAR"))
else
	local midi, audio = ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1), ARDOUR.ChanCount(ARDOUR.DataType("audio"), 2)
	track = session:new_midi_track(midi, audio, false, ARDOUR.PluginInfo(), nil, nil, 1, "Strings", order, mode, false):front()
	add(track, os.getenv("NOTES") or "One chord", ARDOUR.PluginType.Lua, 0, "")
end
local processor = add(track, os.getenv("PLUGIN"), ARDOUR.PluginType.VST3, 1, os.getenv("VALUES"))
local insert = processor:to_insert()
if insert:sidechain_input():isnil() then track:add_sidechain(processor) end
local sidechain = insert:sidechain_input()
assert(sidechain:n_ports():n_audio() > 0, "there is no sidechain")
for port = 0, sidechain:n_ports():n_audio() - 1 do
	sidechain:audio(port):connect(far:output():audio(port):name())
end

-- A VST3 plugin learns of new values only as it processes.
ARDOUR.LuaAPI.usleep(500000)
session:save_state("", false, false, false, false, false)
close_session()
