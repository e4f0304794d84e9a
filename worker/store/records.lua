-- The fields, room, lifetimes and queue places of records.
-- This file, parts.lua and transitions.lua form one script, in that order.

local PREFIX = 'nearfield:'
-- Of the room that all else leaves. The rest stays for quick jobs and uploads.
local BACKLOG_SHARE = 7 / 8
-- Places from here on are behind all of a queue's own jobs.
local GUESTS = 2 ^ 50
local OTHER_QUEUE = {quick = 'long', long = 'quick'}

local call = redis.call
local clock = call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
local args = cjson.decode(ARGV[2])

local function key(...) return PREFIX .. table.concat({...}, ':') end
local function whole(number) return string.format('%.0f', number) end
local function field(record, name) return call('HGET', key(record), name) end
-- Waiters also poll, so an ACL that forbids the channel must not cut an operation short.
local function announce(id, channel) redis.pcall('PUBLISH', key(channel or 'events'), id) end
local function used() return tonumber(call('GET', key('bytes')) or 0) end
local function staged_blob(id) return key('blob', id, field('job:' .. id, 'attempts')) end
local function busy_time(id) return now - (field('job:' .. id, 'claimed_at') or now) end

local function resize(record, bytes)
  call('INCRBY', key('bytes'), whole(bytes - tonumber(field(record, 'bytes') or 0)))
  call('HSET', key(record), 'bytes', whole(bytes))
end

-- Nothing if the bytes fit. Otherwise what is stored, what open jobs have reserved, and their count.
local function shortage(bytes, queue)
  if used() + bytes <= BACKLOG_SHARE * args.capacity then return nil end
  local reserved, jobs = {quick = 0, long = 0}, 0
  local open = call('ZUNION', 4, key('queued', 'quick'), key('queued', 'long'), key('leases'),
    key('divided'))
  for _, id in ipairs(open) do
    local job = call('HMGET', key('job', id), 'queue', 'bytes', 'parent')
    if job[1] then reserved[job[1]] = reserved[job[1]] + job[2] end
    if job[1] and not job[3] then jobs = jobs + 1 end
  end
  local room = args.capacity - used()
  if queue == 'long' and reserved.long > 0 then
    room = BACKLOG_SHARE * (room + reserved.long) - reserved.long
  end
  if bytes <= room then return nil end
  return {used() - reserved.quick - reserved.long, reserved.quick + reserved.long, jobs}
end

-- A record's lifetime counts from now. With none, it stays until it is deleted.
local function start_lifetime(record)
  local ttl = field(record, 'ttl')
  if ttl then
    call('HSET', key(record), 'expires_at', whole(now + ttl))
    call('ZADD', key('expiry'), whole(now + ttl), record)
  else
    call('HDEL', key(record), 'expires_at')
    call('ZREM', key('expiry'), record)
  end
end

local function remove(record)
  for _, name in ipairs({'blob', 'spec_blob', 'meta_blob', 'idempotency'}) do
    local other = field(record, name)
    if other then call('UNLINK', other) end
  end
  resize(record, 0)
  call('ZREM', key('jobs'), record)
  call('ZREM', key('expiry'), record)
  call('UNLINK', key(record))
end

-- Whether all that was staged is there: args.blob has arrays, and args.text a bulky text.
local function is_whole(staged)
  return not staged or call('HLEN', staged.blob) == staged.chunks
end

local function set_text(record, name, text)
  if not args.text then return call('HSET', key(record), name, text) end
  call('PERSIST', args.text.blob)
  call('HSET', key(record), name .. '_blob', args.text.blob)
end

local function is_open(id)
  local status = field('job:' .. id, 'status')
  return status == 'queued' or status == 'running'
end

local function is_held(id, holder)
  return field('job:' .. id, 'status') == 'running' and field('job:' .. id, 'holder') == holder
end

-- A job whose parts are all quick also stands last in the other queue, for a worker that is idle.
local function enqueue(id, place)
  local job = call('HMGET', key('job', id), 'queue', 'is_light', 'sequence')
  place = place or job[3]
  call('ZADD', key('queued', job[1]), place, id)
  if job[2] then call('ZADD', key('queued', OTHER_QUEUE[job[1]]), whole(GUESTS + place), id) end
end

local function dequeue(id)
  for queue in pairs(OTHER_QUEUE) do call('ZREM', key('queued', queue), id) end
end

-- A part's progress is its parent's too, by its share of the work.
local function advance(id, progress)
  local job = call('HMGET', key('job', id), 'progress', 'parent', 'share')
  call('HSET', key('job', id), 'progress', progress)
  local parent = job[2]
  if parent then
    local done = call('HINCRBYFLOAT', key('job', parent), 'done', job[3] * (progress - job[1]))
    local counts = call('HMGET', key('job', parent), 'members_done', 'members')
    call('HSET', key('job', parent), 'progress', string.format('%.4f', math.abs(0.99 * done)),
      'step', counts[1] .. ' of ' .. counts[2] .. ' members are done')
  end
  announce(parent or id)
end

local function start(id)
  if field('job:' .. id, 'status') == 'running' then return end
  call('HSET', key('job', id), 'status', 'running')
  call('HSETNX', key('job', id), 'started_at', whole(now))
  call('HINCRBY', key('job', id), 'attempts', 1)
end
