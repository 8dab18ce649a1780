-- Makes and saves a project: one note, Sliver String, then Sliver Delay with its time automated.
AudioEngine:set_backend("None (Dummy)", "", "")
-- By default Ardour rounds a lane's times to ticks of 12.5 samples, which merges the two points of a step.
ARDOUR.config():set_default_automation_time_domain(Temporal.TimeDomain.AudioTime)
local session = create_session(os.getenv("PROJECT"), "project", 48000)
local track = session:new_midi_track(
	ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1), ARDOUR.ChanCount(ARDOUR.DataType("audio"), 2),
	false, ARDOUR.PluginInfo(), nil, nil, 1, "String", ARDOUR.PresentationInfo.max_order,
	ARDOUR.TrackMode.Normal, false):front()

local function add(name, kind, index)
	local processor = ARDOUR.LuaAPI.new_plugin(session, name, kind, "")
	assert(not processor:isnil(), name .. " was not found")
	assert(track:add_processor_by_index(processor, index, nil, true) == 0, name .. " was not added")
	return processor
end

local function find(processor, name)
	local plugin = processor:to_insert():plugin(0)
	for index = 0, plugin:parameter_count() - 1 do
		if plugin:parameter_label(plugin:nth_parameter(index, false)) == name then return index end
	end
	error("no parameter " .. name)
end

local function set(processor, name, position)
	assert(ARDOUR.LuaAPI.set_processor_param(processor, find(processor, name), position))
end

add("One note", ARDOUR.PluginType.Lua, 0)
local strings = add("Sliver String", ARDOUR.PluginType.VST3, 1)
local delay = add("Sliver Delay", ARDOUR.PluginType.VST3, 2)
set(strings, "Tuning", 0.4) -- 432 Hz
set(delay, "Mix", tonumber(os.getenv("MIX")))
set(delay, "Feedback", 0.5) -- 0 %

-- Draws a lane through points, each of which is a sample and a position.
local function draw(processor, name, points)
	local index = find(processor, name)
	local _, lane = ARDOUR.LuaAPI.plugin_automation(processor, index)
	for _, point in ipairs(points) do lane:add(Temporal.timepos_t(point[1]), point[2], false, false) end
	processor:to_automatable():automation_control(
		Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0,
			(processor:to_insert():plugin(0):nth_parameter(index, false))), false
	):set_automation_state(ARDOUR.AutoState.Play)
end

-- 10 ms until 1.5 s, then a straight line to 20 ms at 3 s.
local times = { { 0, 0.001 ^ 0.25 } }
for step = 0, 30 do table.insert(times, { 72000 + 2400 * step, ((10 + step / 3) / 10000) ^ 0.25 }) end
table.insert(times, { 240000, 0.002 ^ 0.25 })
draw(delay, "Time", times)

if os.getenv("MORE_LANES") then
	-- Output is gated between 0 and -24 dB in sixteenths at 180, and the string bends up a quarter tone.
	local gate = { { 0, 2 / 3 } }
	for step = 1, 50 do
		table.insert(gate, { 4000 * step - 1, 2 / 3 * (step % 2) })
		table.insert(gate, { 4000 * step, 2 / 3 * (1 - step % 2) })
	end
	draw(delay, "Output", gate)
	draw(strings, "Fine", { { 0, 0.5 }, { 50000, 0.5 }, { 120000, 0.75 }, { 240000, 0.75 } })
end

-- A VST3 plugin learns of new values only as it processes.
ARDOUR.LuaAPI.usleep(500000)
session:save_state("", false, false, false, false, false)
close_session()
