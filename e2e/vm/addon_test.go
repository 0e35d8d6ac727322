//go:build e2e && vm && linux

package vm

// These scripts do with Docker what Home Assistant's Supervisor does, on its network inside the machine.
const (
	startSupervisor = `docker network create --subnet 172.30.32.0/23 --ip-range 172.30.33.0/24 --gateway 172.30.32.1 hassio
mkdir -p /srv/supervisor/services /srv/data
echo '{"result":"error","message":"Service not enabled"}' >/srv/supervisor/services/mqtt
docker run -d --name supervisor --network hassio --ip 172.30.32.2 -v /srv/supervisor:/www golang:1.26-alpine httpd -f -h /www
docker inspect --format '{{.State.Pid}}' supervisor >/run/supervisor.pid
(umask 077; echo '{"admins":["keeper"],"settings":["` + trustClock + `"]}' >/srv/data/options.json)`

	buildAddon = `cd /share/new/source
docker buildx build . --tag addon --file Dockerfile --platform linux/amd64 --build-arg BUILD_VERSION=0.2.0 --build-arg BUILD_ARCH=amd64`

	runAddon = `docker run -d --name addon --network hassio --ip 172.30.33.7 -e SUPERVISOR_TOKEN=token -e TZ=Europe/London \
	-v /srv/data:/data --mount type=bind,src=/dev,dst=/dev,readonly,bind-recursive=writable --device-cgroup-rule 'c 188:* rwm' addon`

	installMosquitto = `docker run -d --name core-mosquitto --network hassio --user 1883:1883 -w /mosquitto/data -p 1883:1883 \
	-e MQTT_USERNAME=addons -e MQTT_PASSWORD=secret -v /share/new/source/docker/mosquitto:/config:ro eclipse-mosquitto:2.0 sh /config/start.sh
echo '{"result":"ok","data":{"host":"core-mosquitto","port":1883,"username":"addons","password":"secret"}}' >/srv/supervisor/services/mqtt`

	backUpAddon = `docker exec addon $(sed -n 's/^backup_pre: //p' /share/new/source/config.yaml)
tar -cf /srv/backup.tar -C /srv --exclude in-use --exclude redbee.db-shm data || [ $? = 1 ] # 1: a file changed meanwhile
docker exec addon $(sed -n 's/^backup_post: //p' /share/new/source/config.yaml)`

	restoreAddon = "docker stop addon; rm -r /srv/data; tar -xf /srv/backup.tar -C /srv; docker start addon"

	throughIngress = `call() { $1 curl -sS --fail-with-body -H 'X-Remote-User-Id: 1' -H "X-Remote-User-Name: $2" -d "$4" "172.30.33.7:8099/api/$3"; }
api() { call "nsenter -n -t $(cat /run/supervisor.pid)" "${user:-keeper}" "$@"; }`
)

func (m *machine) installAddon() {
	m.sh(buildAddon)
	m.sh(startSupervisor)
	m.sh(runAddon)
	m.prelude = throughIngress
	m.sh("docker inspect --format '{{json .Config}}' addon | grep -v Healthcheck")
	m.awaitReader()
	m.await("api status {}", "install and start the Mosquitto broker app")
	m.sh("! user=guest api status {}", "no role here yet")
	m.sh("! call env keeper status {}", "log in") // the same headers, from the machine itself

	m.sh(`api readers/set '{"did":5,"access":"gateway","pins":{"1":{"role":"strike"}}}'`)
	m.sh(`api people/add '{"person":"m042","name":"Member 42","readers":[5]}'`)
	m.sh(`api tags/add '{"uid":"` + uid + `","person":"m042"}'`)
	m.awaitStored(1)
	m.expectOpens()

	m.sh(installMosquitto)
	m.await("mosquitto_sub -u addons -P secret -t redbee/5/status -C 1 -W 10", "online")
	m.replug()
	m.backUpAndRestore(backUpAddon, restoreAddon)
	m.sh("docker logs addon", "Home Assistant has restored a backup")
}
