server: { port: "${PORT:-0}" }
database: { url: "${DATABASE_URL}" }
auth:
  secret: a-secret-for-the-released-site-0123456789
  registration: open
  access_ttl: 36500d
  refresh_ttl: 36500d
rate_limit: { requests: 6000, window: 1m }
pagination: { default: 20, max: 50 }
graphql: true
env: { SHOP: Corner Books }
grants:
  permissions: [orders.read]
  templates:
    Courier: { scope: Region, permissions: [orders.read] }
