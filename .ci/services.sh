# A PostgreSQL and a Redis of the run's own, under $scratch, whatever else the machine has.

postgres_bin() { printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -n 1; }

install_missing_packages() {
  local missing=()
  command -v chromium >/dev/null || command -v google-chrome >/dev/null || missing+=(chromium)
  command -v git >/dev/null || missing+=(git)
  command -v make >/dev/null || missing+=(make)
  PATH=$PATH:/usr/sbin command -v pgbouncer >/dev/null || missing+=(pgbouncer)
  command -v ps >/dev/null || missing+=(procps)
  command -v redis-server >/dev/null || missing+=(redis-server)
  [ -x "$(postgres_bin)/initdb" ] || missing+=(postgresql)
  python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
  if [ ${#missing[@]} -gt 0 ]; then
    local as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y "${missing[@]}" >/dev/null
  fi
}

free_port() { python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])'; }

# PostgreSQL refuses to run as root.
postgres() {
  local as_owner=()
  [ "$(id -u)" != 0 ] || as_owner=(runuser -u postgres --)
  (cd / && "${as_owner[@]}" "$(postgres_bin)/$1" -D "$scratch/postgres" "${@:2}" >/dev/null)
}

start_services() {
  local port
  mkdir "$scratch/postgres"
  if [ "$(id -u)" = 0 ]; then
    chmod a+x "$scratch"
    chown postgres "$scratch/postgres"
  fi
  port=$(free_port)
  postgres initdb --auth=trust --username=adlot --encoding=UTF8 --locale=C.UTF-8 --no-sync
  postgres pg_ctl start --wait -l "$scratch/postgres/log" \
    -o "-h 127.0.0.1 -p $port -c unix_socket_directories= -c fsync=off"
  postgres_url=postgres://adlot@127.0.0.1:$port/postgres

  port=$(free_port)
  redis-server --bind 127.0.0.1 --port "$port" --save "" --dir "$scratch" >/dev/null &
  redis_process=$!
  redis_url=redis://127.0.0.1:$port/0
}

stop_services() {
  [ -z "${postgres_url:-}" ] || postgres pg_ctl stop -m immediate || true
  [ -z "${redis_process:-}" ] || kill "$redis_process" || true
}
