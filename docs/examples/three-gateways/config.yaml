# The same on every gateway. Each adds its own address: --host 10.0.0.11 --link 10.0.0.11
version: 1
dataDir: /var/lib/vrdp-web
token: { file: token }

store:
  url: postgres://vrdp@db.example.org/vrdp
  password: { file: database-password }

listen:
  # For the way from nginx, on a private network. On any other, give listen.tls.
  allowPlainHttp: true
  trustedProxies: 10.0.0.10
  publicUrl: https://vm.example.org/vrdp/
  # nginx needs no notice. Give a balancer that polls /readyz the time to see it fail.
  drainSeconds: 0

recordings:
  folder: /srv/vrdp-web/recordings

virtualbox:
  hosts:
    rack-1: { url: ssh://vbox@rack-1.example.org }
    rack-2: { url: ssh://vbox@rack-2.example.org }
