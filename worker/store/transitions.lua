-- Every change of a job's state, each one atomic. ARGV[1] names the operation and ARGV[2] holds
-- its arguments as JSON; bulky texts follow. Times are the server's, in milliseconds.
-- An operation may be sent twice after a broken connection, and then does no harm.
--
-- A job with members is divided into parts. It waits in the queue like any other, but a claim takes
-- only its next part and sends it to the back, so workers share it and other jobs get their turns.
-- A part is a job of its own, unlisted, with a `parent`. When the last has ended, the parent is
-- claimed itself, to gather their results.

local PREFIX = 'nearfield:'
local MOST_ATTEMPTS = 3
local SWEEP_INTERVAL = 700
local OUTAGE = 2500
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
local function announce(id) redis.pcall('PUBLISH', key('events'), id) end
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
  for _, name in ipairs({'blob', 'idempotency'}) do
    local other = field(record, name)
    if other then call('UNLINK', other) end
  end
  resize(record, 0)
  call('ZREM', key('jobs'), record)
  call('ZREM', key('expiry'), record)
  call('UNLINK', key(record))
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

-- The part takes its room from its parent's. No route can name it, since its id has a slash.
local function split_off(parent, part)
  local id, record = parent .. '/' .. part.start, 'job:' .. parent
  for _, name in ipairs({'format', 'kind', 'queue', 'is_light', 'sequence', 'time_limit'}) do
    local value = field(record, name)
    if value then call('HSET', key('job', id), name, value) end
  end
  call('HSET', key('job', id), 'id', id, 'parent', parent, 'start', part.start, 'stop', part.stop,
    'share', part.share, 'progress', 0, 'record_bytes', 0, 'inputs', '[]')
  resize(record, field(record, 'bytes') - part.result_bytes)
  resize('job:' .. id, part.result_bytes)
  call('RPUSH', key('parts', parent), id)
  start(parent)
  if call('EXISTS', key('plan', parent)) == 1 then enqueue(parent, call('INCR', key('sequence'))) end
  return id
end

local function end_part(id, parent, busy)
  local part = call('HMGET', key('job', id), 'start', 'stop')
  local done = call('HINCRBY', key('job', parent), 'members_done', part[2] - part[1])
  call('HINCRBY', key('job', parent), 'spent', whole(busy))
  advance(id, 1)
  if done == tonumber(field('job:' .. parent, 'members')) then enqueue(parent) end
end

local function drop_parts(parent)
  if call('ZREM', key('divided'), parent) == 0 then return end
  for _, id in ipairs(call('LRANGE', key('parts', parent), 0, -1)) do
    dequeue(id)
    call('ZREM', key('leases'), id)
    call('UNLINK', staged_blob(id))
    remove('job:' .. id)
  end
  call('UNLINK', key('parts', parent), key('plan', parent))
end

-- The only way into a final state. Callers have checked that the job is open, so the first wins.
local function conclude(id, status, result_bytes)
  local record = 'job:' .. id
  if status ~= 'succeeded' then call('UNLINK', staged_blob(id)) end
  call('HSET', key(record), 'status', status, 'finished_at', whole(now))
  call('HDEL', key(record), 'holder', 'step')
  dequeue(id)
  call('ZREM', key('leases'), id)
  for _, input in ipairs(cjson.decode(field(record, 'inputs'))) do
    call('SREM', key('pins', input), id)
  end
  resize(record, field(record, 'record_bytes') + result_bytes)
  start_lifetime(record)
  local kind, parent, busy = field(record, 'kind'), field(record, 'parent'), busy_time(id)
  call('HINCRBY', key('busy_ms'), kind, whole(busy))
  if parent then return end_part(id, parent, busy) end
  drop_parts(id)
  call('HINCRBY', key('finished'), kind .. ' ' .. status, 1)
  announce(id)
end

-- Members that kill their workers fail alone. Any other failure of a part is the whole job's.
local function fail(id, code, message)
  if code ~= 'worker_lost' then id = field('job:' .. id, 'parent') or id end
  call('HSET', key('job', id), 'error', cjson.encode({code = code, message = message}))
  conclude(id, 'failed', 0)
end

-- Put a running job back at its old place in its queue. A planned stop costs it no try.
local function requeue(id, planned)
  local record = 'job:' .. id
  if not planned and call('HINCRBY', key(record), 'losses', 1) >= MOST_ATTEMPTS then
    fail(id, 'worker_lost', 'The worker died while running this job, ' .. MOST_ATTEMPTS ..
      ' times. It probably ran out of memory: make the job smaller, or give the worker more.')
    return
  end
  call('UNLINK', staged_blob(id))
  call('HSET', key(record), 'status', 'queued')
  call('HDEL', key(record), 'holder', 'step', 'claimed_at')
  call('ZREM', key('leases'), id)
  enqueue(id)
  call('INCR', key('requeued'))
  -- A job that was gathering its parts still has them.
  if field(record, 'members') then return announce(id) end
  call('HDEL', key(record), 'started_at')
  advance(id, 0)
end

local function let_go()
  call('HSET', key('holders', args.worker), args.holder, '')
end

local operations = {}

function operations.submit()
  local record = 'job:' .. args.id
  if call('EXISTS', key(record)) == 1 then return {'accepted', call('HGETALL', key(record))} end
  local first = args.idempotency and call('GET', args.idempotency)
  if first then return {'replayed', first} end
  for _, input in ipairs(args.inputs) do
    if call('EXISTS', key(input)) == 0 then return {'input_gone', input} end
  end
  local depth = call('ZCOUNT', key('queued', args.queue), '-inf', whole(GUESTS))
  if depth >= args.depth then return {'queue_full', ''} end
  local short = shortage(args.bytes, args.queue)
  if short then return {'store_full', short} end

  local sequence = call('INCR', key('sequence'))
  call('HSET', key(record), 'format', args.format, 'id', args.id, 'kind', args.kind,
    'status', 'queued', 'queue', args.queue, 'sequence', sequence, 'created_at', whole(now),
    'progress', 0, 'attempts', 0, 'ttl', whole(args.ttl), 'time_limit', whole(args.time_limit),
    'record_bytes', whole(args.record_bytes), 'inputs', cjson.encode(args.inputs),
    'digest', args.digest, 'spec', ARGV[3], 'files', ARGV[4])
  if args.name then call('HSET', key(record), 'name', args.name) end
  resize(record, args.bytes)
  if args.idempotency then
    call('SET', args.idempotency, args.id)
    call('HSET', key(record), 'idempotency', args.idempotency)
  end
  for _, input in ipairs(args.inputs) do call('SADD', key('pins', input), args.id) end
  call('ZADD', key('jobs'), sequence, record)
  if #args.parts > 0 then
    for _, part in ipairs(args.parts) do call('RPUSH', key('plan', args.id), cjson.encode(part)) end
    call('HSET', key(record), 'members', args.parts[#args.parts].stop, 'members_done', 0)
    if args.is_light then call('HSET', key(record), 'is_light', 1) end
    call('ZADD', key('divided'), sequence, args.id)
  end
  enqueue(args.id)
  return {'accepted', call('HGETALL', key(record))}
end

-- Give a process the oldest job of a queue, unless the process is about to be killed.
function operations.claim()
  if call('EXISTS', key('condemned', args.holder)) == 1 then return false end
  local id = call('HGET', key('holders', args.worker), args.holder)
  if not (id and id ~= '' and is_held(id, args.holder)) then
    id = call('ZPOPMIN', key('queued', args.queue))[1]
    if not id then return false end
    dequeue(id)
    local part = call('LPOP', key('plan', id))
    if part then id = split_off(id, cjson.decode(part)) end
    start(id)
    call('HSET', key('job', id), 'holder', args.holder, 'claimed_at', whole(now))
    call('HSET', key('holders', args.worker), args.holder, id)
    advance(id, field('job:' .. id, 'progress'))
  end
  call('ZADD', key('leases'), whole(now + args.lease), id)
  local part = call('HMGET', key('job', id), 'start', 'stop', 'parent')
  local job = call('HMGET', key('job', part[3] or id), 'kind', 'spec', 'name')
  return {id, staged_blob(id), part[1], part[2], unpack(job)}
end

function operations.report()
  if not is_held(args.id, args.holder) then return 0 end
  call('HSET', key('job', args.id), 'step', args.step)
  advance(args.id, math.max(args.progress, field('job:' .. args.id, 'progress')))
  return 1
end

-- Widen a job's reservation to its result's real size, if the estimate fell short.
function operations.reserve()
  local record = 'job:' .. args.id
  if not is_held(args.id, args.holder) then return false end
  local bytes = field(record, 'record_bytes') + args.bytes
  local more = bytes - field(record, 'bytes')
  if more <= 0 then return false end
  local short = shortage(more)
  if short then return {more, unpack(short)} end
  resize(record, bytes)
  return false
end

function operations.succeed()
  local record = 'job:' .. args.id
  if is_held(args.id, args.holder) then
    if call('HLEN', args.blob) ~= args.chunks then return 'incomplete' end
    call('PERSIST', args.blob)
    call('HSET', key(record), 'blob', args.blob, 'manifest', ARGV[3], 'meta', ARGV[4])
    advance(args.id, 1)
    conclude(args.id, 'succeeded', args.bytes)
  elseif field(record, 'blob') ~= args.blob then
    call('UNLINK', args.blob)
  end
  let_go()
  return field(record, 'blob') == args.blob and 'stored' or 'discarded'
end

function operations.fail()
  if is_held(args.id, args.holder) then fail(args.id, args.code, args.message) end
  let_go()
  return 1
end

function operations.report_ready()
  return call('HSETNX', key('holders', args.worker), args.holder, '')
end

function operations.let_go()
  let_go()
  return 1
end

function operations.cancel()
  if is_open(args.id) then conclude(args.id, 'cancelled', 0) end
  return call('EXISTS', key('job', args.id))
end

-- A worker vouches for its processes: their leases are renewed and their time limits enforced.
-- The answer lists those that are busy with a job that is no longer theirs.
function operations.watch()
  local holders, astray, living = key('holders', args.worker), {}, 0
  for holder, alive in pairs(args.holders) do
    local id = call('HGET', holders, holder)
    local busy = id and id ~= ''
    local record = busy and 'job:' .. id
    if not alive then
      if busy and is_held(id, holder) then requeue(id, false) end
      call('HDEL', holders, holder)
    elseif busy and is_held(id, holder) then
      local limit = tonumber(field(record, 'time_limit'))
      local spent = field('job:' .. (field(record, 'parent') or id), 'spent') or 0
      -- Format 1 has no claimed_at.
      local since = field(record, 'claimed_at') or field(record, 'started_at')
      if now - since + spent > limit then
        fail(id, 'time_limit', 'The job ran past its time limit of ' .. limit / 1000 ..
          ' s. Make it smaller, or raise the limit.')
      elseif args.renew then
        call('ZADD', key('leases'), whole(now + args.lease), id)
      end
    elseif busy then
      table.insert(astray, {holder, id})
    end
    living = living + (alive and 1 or 0)
  end
  if args.renew then
    call('PEXPIRE', holders, 3600000)
    local serving = living > 0 and not args.stopping
    call('ZADD', key('workers', args.queue), serving and whole(now + args.heartbeat) or 0,
      args.worker)
  end
  return astray
end

-- Bar a process from further jobs if it is still on this one, so that killing it harms no other.
function operations.condemn()
  if call('HGET', key('holders', args.worker), args.holder) ~= args.id then return 0 end
  call('SET', key('condemned', args.holder), 1, 'EX', 600)
  if is_held(args.id, args.holder) then requeue(args.id, true) end
  return 1
end

-- Requeue jobs whose workers fell silent, and remove what has expired and is nobody's input.
function operations.sweep()
  local since = now - tonumber(call('GET', key('swept_at')) or 0)
  if since >= 0 and since < SWEEP_INTERVAL then return false end
  call('SET', key('swept_at'), whole(now))
  local lost = {}
  if since > OUTAGE or since < 0 then
    -- Nobody could reach the store, so silence proves nothing: every lease starts afresh.
    for _, id in ipairs(call('ZRANGE', key('leases'), 0, -1)) do
      call('ZADD', key('leases'), whole(now + args.lease), id)
    end
  else
    lost = call('ZRANGEBYSCORE', key('leases'), '-inf', whole(now))
    for _, id in ipairs(lost) do requeue(id, false) end
  end
  for _, record in ipairs(call('ZRANGEBYSCORE', key('expiry'), '-inf', whole(now), 'LIMIT', 0, 500)) do
    if call('EXISTS', key('pins', record)) == 0 then
      remove(record)
    else
      call('ZADD', key('expiry'), whole(now + 1000), record)
    end
  end
  for _, queue in ipairs(args.queues) do
    call('ZREMRANGEBYSCORE', key('workers', queue), '-inf', whole(now))
  end
  return lost
end

function operations.has_room()
  return shortage(args.bytes) or false
end

-- A write that changes nothing, and fails wherever a real one would.
function operations.probe()
  return call('DEL', key('probe'))
end

function operations.add_upload()
  local record = args.type .. ':' .. args.id
  if call('EXISTS', key(record)) == 1 then return {'stored', ''} end
  if call('HLEN', args.blob) ~= args.chunks then return {'incomplete', ''} end
  local short = shortage(args.bytes)
  if short then
    call('UNLINK', args.blob)
    return {'store_full', short}
  end
  call('PERSIST', args.blob)
  call('HSET', key(record), 'format', args.format, 'id', args.id, 'created_at', whole(now),
    'ttl', whole(args.ttl), 'blob', args.blob, 'manifest', ARGV[3], 'meta', ARGV[4],
    'files', ARGV[5])
  resize(record, args.bytes)
  start_lifetime(record)
  return {'stored', ''}
end

function operations.keep()
  if call('EXISTS', key(args.record)) == 0 then return 0 end
  if args.ttl then
    call('HSET', key(args.record), 'ttl', whole(args.ttl))
  else
    call('HDEL', key(args.record), 'ttl')
  end
  if field(args.record, 'finished_at') or not field(args.record, 'status') then
    start_lifetime(args.record)
  end
  return 1
end

function operations.rename()
  local record = key('job', args.id)
  if call('EXISTS', record) == 0 then return 0 end
  if args.name then call('HSET', record, 'name', args.name) else call('HDEL', record, 'name') end
  return 1
end

function operations.delete()
  if call('EXISTS', key(args.record)) == 0 then return {'missing', ''} end
  local user = call('SRANDMEMBER', key('pins', args.record))
  if user then return {'pinned', user} end
  local id = field(args.record, 'id')
  if field(args.record, 'status') and is_open(id) then conclude(id, 'cancelled', 0) end
  remove(args.record)
  return {'deleted', ''}
end

return operations[ARGV[1]]()
