# Every key is optional. The manual's Configuration page lists them all.
server: { host: 127.0.0.1, port: 8080 }
database: { url: "${DATABASE_URL:-sqlite:data/basil.db}" }
# While one request waits, others run in the same script context, as in Node.
scripts: { overlap: true }
auth: { secret: "${JWT_SECRET:-}", registration: closed }
