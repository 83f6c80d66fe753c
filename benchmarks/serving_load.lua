-- The visitors of `benchmarks.serving_speed`, for wrk. Arguments: the load, and each segment's query.

local load, queries, beacons, visitors, turn = nil, {}, {}, {}, 0
pages = 0

local SYSTEMS = {
  desktop = "Windows NT 10.0; Win64; x64",
  mobile = "Linux; Android 10; K; Mobile",
  tablet = "Linux; Android 10; K",
}

function init(arguments)
  load = arguments[1]
  for position = 2, #arguments do table.insert(queries, arguments[position]) end
  math.randomseed(os.time())
end

-- As the tag asks, from one of 300 browsers, about an article of its own, for a visitor who is new
-- half of the time.
local function varied(query)
  local device = query:match("device=(%w+)")
  local headers = {
    ["Host"] = wrk.headers["Host"],
    ["User-Agent"] = ("Mozilla/5.0 (%s) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/%d.0.0.0 Safari/537.36")
      :format(SYSTEMS[device], math.random(50, 149)),
    ["Content-Type"] = "text/plain;charset=UTF-8",
    ["Accept"] = "*/*",
    ["Accept-Encoding"] = "gzip, deflate, br, zstd",
    ["Accept-Language"] = "en-GB,en;q=0.9",
    ["Origin"] = "https://www.example.com",
    ["Sec-Fetch-Dest"] = "empty",
    ["Sec-Fetch-Mode"] = "cors",
    ["Sec-Fetch-Site"] = "same-site",
  }
  local body = ('{"placements":[{"placement":"%s","section":"%s","article":"%d"}],"visitor":"%s"}'):format(
    query:match("placement=(%w+)"),
    query:match("section=(%w+)"),
    math.random(1e9),
    math.random() < 0.5 and visitors[math.random(16)] or ""
  )
  return wrk.format("POST", "/ads/v1/decision", headers, body)
end

function request()
  if #beacons > 0 then return wrk.format("POST", "/ads/v1/beacons", nil, table.remove(beacons)) end
  turn = turn + 1
  local query = queries[turn % #queries + 1]
  if load == "varied" then return varied(query) end
  if load == "preflight" then return wrk.format("OPTIONS", "/ads/v1/decision?" .. query) end
  return wrk.format("GET", (load == "bare" and "/bare?" or "/ads/v1/decision?") .. query)
end

function response(status, _, body)
  if load == "preflight" and status == 204 then
    pages = pages + 1
    return
  end
  if status ~= 200 then error("status " .. status .. ": " .. (body or "")) end
  if body:find('^{"ignored"') then
    if body:find('%["') then error("a beacon was ignored: " .. body) end
    return
  end
  pages = pages + 1
  if load == "varied" then
    visitors[pages % 16 + 1] = body:sub(-80):match('"visitor": ?"([^"]+)"')
  elseif load == "beacons" then
    local tokens = {}
    for token in body:gmatch("/ads/v1/impression/([%w_.-]+)") do table.insert(tokens, token) end
    table.insert(beacons, '{"impressions":["' .. table.concat(tokens, '","') .. '"]}')
  end
end

local only
function setup(thread) only = thread end

function done(summary, latency)
  print(only:get("pages"), summary.duration / 1e6, latency:percentile(99) / 1e3)
end
