-- Makes and saves a project in which a MIDI track plays Sliver Delay's comb on a track of drums.
AudioEngine:set_backend("None (Dummy)", "", "")
local session = create_session(os.getenv("PROJECT"), "project", 48000)
local order, mode = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
local midi = ARDOUR.DataType("midi")

local function add(track, name, kind, index)
	local processor = ARDOUR.LuaAPI.new_plugin(session, name, kind, "")
	assert(not processor:isnil(), name .. " was not found")
	assert(track:add_processor_by_index(processor, index, nil, true) == 0, name .. " was not added")
	return processor
end

local one = ARDOUR.ChanCount(midi, 1)
local keys = session:new_midi_track(one, one, false, ARDOUR.PluginInfo(), nil, nil, 1, "Keys", order, mode, false):front()
add(keys, "One note", ARDOUR.PluginType.Lua, 0)
local drums = session:new_audio_track(2, 2, nil, 1, "Drums", order, mode, false):front()
add(drums, "Drums", ARDOUR.PluginType.Lua, 0)
local delay = add(drums, "Sliver Delay", ARDOUR.PluginType.VST3, 1)
local insert = delay:to_insert()
assert(not insert:is_instrument(), "the delay is taken for an instrument")

-- Unit is Pitch, and Ring about 4 s.
local values = { Unit = 3, Notes = 1, Ring = 0.69, Mix = 1 }
local plugin = insert:plugin(0)
for control = 0, plugin:parameter_count() - 1 do
	local value = values[plugin:parameter_label(plugin:nth_parameter(control, false))]
	if value then assert(ARDOUR.LuaAPI.set_processor_param(delay, control, value)) end
end

-- What the pin connections window does: a MIDI sidechain, joined to the plugin's note input.
if insert:sidechain_input():isnil() then drums:add_sidechain(delay) end
local sidechain = insert:sidechain_input()
if sidechain:n_ports():n_midi() == 0 then assert(sidechain:add_port("", nil, midi) == 0) end
sidechain:midi(0):connect(keys:output():midi(0):name())
local pins = insert:input_map(0)
pins:set(midi, 0, 0)
insert:set_input_map(0, pins)

-- A VST3 plugin learns of new values only as it processes.
ARDOUR.LuaAPI.usleep(500000)
session:save_state("", false, false, false, false, false)
close_session()
