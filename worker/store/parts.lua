-- A job with members is divided into parts. It waits in the queue like any other, but a claim takes
-- only its next part and sends it to the back, so workers share it and other jobs get their turns.
-- A part is a job of its own, unlisted, with a `parent`. When the last has ended, the parent is
-- claimed itself, to gather their results.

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
