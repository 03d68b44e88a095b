package dev.basil.db.postgres;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import dev.basil.db.Archive;
import dev.basil.db.AttachedDatabases;
import dev.basil.db.BulkLoader;
import dev.basil.db.ConnectionLease;
import dev.basil.db.Copier;
import dev.basil.db.Database;
import dev.basil.db.Maintenance;
import dev.basil.db.Messaging;
import dev.basil.db.Migrator;
import dev.basil.db.TransactionSettings;
import dev.basil.db.sql.Dialect;
import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.catalog.SearchIndex;
import dev.basil.util.concurrent.WorkerPool;
import dev.basil.util.crypto.Keyring;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Clock;
import java.time.Duration;
import java.util.Optional;
import java.util.Properties;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.jdbi.v3.core.Handle;
import org.jspecify.annotations.Nullable;
import org.postgresql.Driver;
import org.postgresql.PGConnection;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A PostgreSQL database behind a HikariCP pool. */
final class PostgresDatabase implements Database, Maintenance {
    private static final Logger LOG = LoggerFactory.getLogger(PostgresDatabase.class);
    private static final Duration MAX_WAIT = Duration.ofSeconds(5);

    /** Leads to the server itself, for whatever needs a session of its own. */
    private final PostgresUrl directUrl;

    private final SessionSettings sessionSettings;
    private final Duration statementTime;
    private final HikariDataSource pool;
    private final Clock clock;
    private final Keyring keys;
    private final AttachedDatabases attached;

    /** Writers that wait for a lock hold their connections, so they may not take the last fifth of the pool from readers. */
    private final Semaphore writers;

    private final PostgresDialect dialect;

    /** What a connection has found at its other end. {@code location} tells one database from any other. */
    private record Server(String location, String searchLanguage, boolean isBehindPooler) {}

    /**
     * Opens the database. If {@code direct} is given, {@code url} may lead to a pooler in transaction mode.
     *
     * @throws Failure if the server cannot be reached or refuses the credentials
     */
    PostgresDatabase(PostgresUrl url, @Nullable PostgresUrl direct, Settings settings) {
        this.clock = settings.clock();
        this.keys = settings.keys();
        this.directUrl = requireNonNullElse(direct, url);
        this.attached = settings.attached();
        this.statementTime = settings.statementTime();
        Server server = inspect(url);
        if (!directUrl.equals(url) && !inspect(directUrl).location().equals(server.location())) {
            throw ErrorCode.SITE.failure("direct_url (" + direct
                    + ") must lead to the same server, database and schema as url (" + url + ")");
        }
        if (direct == null && server.isBehindPooler()) {
            LOG.warn("{} is a connection pooler. If it is in transaction mode, set direct_url beside its url.", url);
        }
        this.dialect = new PostgresDialect(
                new PostgresSearchDialect(server.searchLanguage().equals("pg_catalog." + SearchIndex.LANGUAGE)));
        Properties properties = properties(url);
        if (direct != null) {
            // A statement that one server session has prepared is unknown to the next.
            properties.setProperty("prepareThreshold", "0");
        }
        this.sessionSettings = new SessionSettings(
                statementTime,
                requireNonNull(Driver.parseURL(url.jdbc(), properties)).getProperty("ApplicationName"),
                direct != null);
        HikariConfig config = new HikariConfig();
        config.setPoolName("basil");
        config.setJdbcUrl(url.jdbc());
        config.setDataSourceProperties(properties);
        config.setMaximumPoolSize(settings.pool());
        config.setMinimumIdle(1);
        config.setInitializationFailTimeout(-1);
        config.setConnectionTimeout(Math.max(250, Math.min(MAX_WAIT.toMillis(), statementTime.toMillis())));
        config.setValidationTimeout(250);
        sessionSettings.forConnection().ifPresent(config::setConnectionInitSql);
        this.pool = new HikariDataSource(config);
        this.writers = new Semaphore(settings.pool() - settings.pool() / 5, true);
    }

    /** A pooler tells its clients a process id of its own making, by which it routes their cancellations. */
    private static Server inspect(PostgresUrl url) {
        try (Connection connection = DriverManager.getConnection(url.jdbc(), properties(url));
                Statement statement = connection.createStatement()) {
            connection.setNetworkTimeout(Runnable::run, (int) MAX_WAIT.toMillis());
            ResultSet row = statement.executeQuery("""
                    SELECT concat_ws(' ', extract(epoch FROM pg_postmaster_start_time()), current_database(), current_schema()),
                      current_setting('default_text_search_config'), pg_backend_pid()""");
            row.next();
            return new Server(
                    row.getString(1),
                    row.getString(2),
                    row.getInt(3) != connection.unwrap(PGConnection.class).getBackendPID());
        } catch (SQLException e) {
            throw ErrorCode.UNAVAILABLE.failure(
                    "Cannot connect to PostgreSQL at " + url + ": " + PostgresErrors.reason(e));
        }
    }

    @Override
    public Keyring keys() {
        return keys;
    }

    @Override
    public String name() {
        return "PostgreSQL";
    }

    @Override
    public Clock clock() {
        return clock;
    }

    @Override
    public Dialect dialect() {
        return dialect;
    }

    @Override
    public ConnectionLease lease(boolean forWriting) {
        WorkerPool.beforeBlocking();
        if (forWriting && !admitWriter()) {
            throw poolExhausted();
        }
        Runnable release = forWriting ? writers::release : () -> {};
        PostgresLease lease;
        try {
            lease = new PostgresLease(pool.getConnection(), statementTime, release);
        } catch (SQLException e) {
            release.run();
            throw e.getCause() != null
                    ? ErrorCode.UNAVAILABLE.failure("The database cannot be reached")
                    : poolExhausted();
        }
        sessionSettings.forTransaction().ifPresent(sql -> lease.beginImplicitly(sql, pool.getConnectionTimeout()));
        return lease;
    }

    private boolean admitWriter() {
        try {
            return writers.tryAcquire(pool.getConnectionTimeout(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        }
    }

    private static Failure poolExhausted() {
        return ErrorCode.UNAVAILABLE.failure("No database connection came free in time (database.pool)");
    }

    @Override
    public Catalog readCatalog(Handle handle) {
        return new PostgresCatalog(handle).read();
    }

    @Override
    public Usage usage() {
        return new Usage(
                pool.getHikariPoolMXBean().getActiveConnections(),
                pool.getHikariPoolMXBean().getThreadsAwaitingConnection() + writers.getQueueLength());
    }

    @Override
    public void close() {
        attached.close();
        pool.close();
    }

    @Override
    public <T> T exclusively(Supplier<T> work) {
        try (Connection holder = connect();
                PreparedStatement lock = holder.prepareStatement(
                        "SELECT pg_try_advisory_lock(hashtextextended('basil migrations', 0))")) {
            // Waiting inside a statement would hold up a CREATE INDEX CONCURRENTLY in the migration that is waited for.
            for (ResultSet taken = lock.executeQuery();
                    !(taken.next() && taken.getBoolean(1));
                    taken = lock.executeQuery()) {
                LockSupport.parkNanos(Duration.ofMillis(100).toNanos());
            }
            return work.get();
        } catch (SQLException e) {
            throw PostgresErrors.translate(e, statementTime);
        }
    }

    @Override
    public Scratch scratch() {
        return new PostgresScratch(this, directUrl, new Settings("", 2, statementTime, clock, keys));
    }

    @Override
    public Optional<TransactionSettings> transactionSettings() {
        return Optional.of(new PostgresTransactionSettings(sessionSettings));
    }

    @Override
    public Maintenance maintenance() {
        return this;
    }

    @Override
    public AttachedDatabases attached() {
        return attached;
    }

    @Override
    public Archive archive() {
        return new PostgresArchive(this, directUrl);
    }

    @Override
    public Migrator migrator() {
        return new PostgresMigrator(this);
    }

    @Override
    public BulkLoader bulkLoader() {
        return new PostgresBulkLoader(dialect);
    }

    @Override
    public Copier copier() {
        return new PostgresCopier(dialect, bulkLoader());
    }

    @Override
    public Optional<Messaging> messaging() {
        return Optional.of(new PostgresMessaging(this));
    }

    @Override
    public Optional<String> standbyLag() {
        ObjectNode state = session().select("""
                SELECT pg_is_in_recovery() AS standby, CASE WHEN pg_last_wal_receive_lsn() = pg_last_wal_replay_lsn() THEN 0
                  ELSE round(CAST(extract(epoch FROM now() - pg_last_xact_replay_timestamp()) AS numeric), 3) END AS lag""").get(0);
        return state.path("standby").asText().equals("t")
                ? Optional.of(state.path("lag").asText("unknown"))
                : Optional.empty();
    }

    @Override
    public boolean namesViolatedForeignKey() {
        return true;
    }

    @Override
    public boolean executeRunsWholeScript() {
        return true;
    }

    @Override
    public Connection connect() throws SQLException {
        return DriverManager.getConnection(directUrl.jdbc(), properties(directUrl));
    }

    private static Properties properties(PostgresUrl url) {
        Properties properties = new Properties();
        properties.putAll(url.credentials());
        properties.setProperty("ApplicationName", "basil");
        properties.setProperty("connectTimeout", Long.toString(MAX_WAIT.toSeconds()));
        properties.setProperty("loginTimeout", Long.toString(MAX_WAIT.toSeconds()));
        properties.setProperty("tcpKeepAlive", "true");
        // The server then infers the type of a text parameter from its context, as it does for a quoted constant.
        properties.setProperty("stringtype", "unspecified");
        return properties;
    }
}
