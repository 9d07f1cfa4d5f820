services:
  chirpy:
    build: .
    restart: unless-stopped
    # Reaps Postgres's workers if it ever crashes.
    init: true
    # Requests in flight finish first, and then Postgres.
    stop_grace_period: 40s
    shm_size: 256m
    ports:
      - 127.0.0.1:8080:8080
      # Without DOMAIN these get spare ports of the host's, and nothing listens behind them.
      - ${DOMAIN:+80:}80
      - ${DOMAIN:+443:}443
    volumes:
      - data:/data
    environment:
      # With this, it serves HTTPS by itself: DOMAIN=chirpy.example docker compose up -d
      DOMAIN: ${DOMAIN:-}
      MIN_PASSWORD_LENGTH: 12
      REQUIRE_CURRENT_PASSWORD: 'true'
      # Behind a proxy, its public address and the one that it connects from:
      # SITE_URL: https://chirpy.example
      # TRUST_PROXY: 172.16.0.0/12

volumes:
  data:
