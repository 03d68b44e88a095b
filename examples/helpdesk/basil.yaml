database: { url: "${DATABASE_URL:-sqlite:data/helpdesk.db}" }
auth:
  registration: open
  public_fields: [id, email]
