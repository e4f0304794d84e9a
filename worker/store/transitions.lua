-- Every change of a job's state, each one atomic. ARGV[1] names the operation and ARGV[2] holds
-- its arguments as JSON; bulky texts follow. Times are the server's, in milliseconds.
-- An operation may be sent twice after a broken connection, and then does no harm.

local MOST_ATTEMPTS = 3
local SWEEP_INTERVAL = 700
local OUTAGE = 2500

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
  announce(id, 'ends')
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
  if not is_whole(args.text) then return {'incomplete', ''} end

  local sequence = call('INCR', key('sequence'))
  call('HSET', key(record), 'format', args.format, 'id', args.id, 'kind', args.kind,
    'status', 'queued', 'queue', args.queue, 'sequence', sequence, 'created_at', whole(now),
    'progress', 0, 'attempts', 0, 'ttl', whole(args.ttl), 'time_limit', whole(args.time_limit),
    'record_bytes', whole(args.record_bytes), 'inputs', cjson.encode(args.inputs),
    'digest', args.digest, 'files', ARGV[4])
  set_text(record, 'spec', ARGV[3])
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
  local job = call('HMGET', key('job', part[3] or id), 'kind', 'spec', 'spec_blob', 'name')
  local room = field('job:' .. id, 'bytes') - field('job:' .. id, 'record_bytes')
  return {id, staged_blob(id), room, part[1], part[2], unpack(job)}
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
    if not (is_whole(args) and is_whole(args.text)) then return 'incomplete' end
    call('PERSIST', args.blob)
    call('HSET', key(record), 'blob', args.blob, 'manifest', ARGV[3])
    set_text(record, 'meta', ARGV[4])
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
  if not (is_whole(args) and is_whole(args.text)) then return {'incomplete', ''} end
  local short = shortage(args.bytes)
  if short then
    call('UNLINK', args.blob)
    return {'store_full', short}
  end
  call('PERSIST', args.blob)
  call('HSET', key(record), 'format', args.format, 'id', args.id, 'created_at', whole(now),
    'ttl', whole(args.ttl), 'blob', args.blob, 'manifest', ARGV[3], 'files', ARGV[5])
  set_text(record, 'meta', ARGV[4])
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
