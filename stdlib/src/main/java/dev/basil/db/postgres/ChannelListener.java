package dev.basil.db.postgres;

import dev.basil.db.Messaging;
import dev.basil.db.sql.Sql;
import dev.basil.util.concurrent.Threads;
import dev.basil.util.error.Failure;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGConnection;
import org.postgresql.PGNotification;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Listens on a channel over its own connection, and reconnects whenever that is lost. */
final class ChannelListener implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ChannelListener.class);
    private static final int WAIT_MILLIS = 200;
    private static final Duration RETRY = Duration.ofMillis(500);
    private static final Duration PROBE = Duration.ofSeconds(5);

    private final PostgresDatabase database;
    private final String channel;
    private final Messaging.Receiver<String> receiver;
    private final Threads.Running thread;
    private @Nullable Connection connection;
    private volatile boolean closed;
    private long nextAttempt = System.nanoTime();

    ChannelListener(PostgresDatabase database, String channel, Messaging.Receiver<String> receiver) {
        this.database = database;
        this.channel = channel;
        this.receiver = receiver;
        try {
            connect();
        } catch (SQLException e) {
            drop(e);
        }
        this.thread = Threads.every(Duration.ofMillis(1), "basil-listen", this::poll);
    }

    @Override
    public void close() {
        closed = true;
        thread.close();
        disconnect();
    }

    private void poll() {
        try {
            Connection open = connection;
            if (open != null) {
                // The next notification must not wait for the next poll.
                for (boolean busy = true; busy && !closed; ) {
                    busy = receive(open);
                }
            } else if (System.nanoTime() - nextAttempt > 0) {
                connect();
                LOG.info("Listening on the channel {} again", channel);
                receiver.resumed();
            }
        } catch (SQLException e) {
            drop(e);
        } catch (Failure unhandled) {
            // The receiver could not act on the messages, so they count as missed.
            drop(new SQLException(unhandled.message()));
        }
    }

    /** A connection that the network dropped stays silent, so an idle one is probed every few seconds. */
    private boolean receive(Connection open) throws SQLException {
        PGNotification[] arrived = open.unwrap(PGConnection.class).getNotifications(WAIT_MILLIS);
        if (arrived != null && arrived.length > 0) {
            receiver.receive(
                    Stream.of(arrived).map(PGNotification::getParameter).toList());
            return true;
        }
        if (System.nanoTime() - nextAttempt > 0) {
            nextAttempt = System.nanoTime() + PROBE.toNanos();
            if (!open.isValid((int) PROBE.toSeconds())) {
                throw new SQLException("The server does not answer");
            }
        }
        return false;
    }

    private void connect() throws SQLException {
        Connection fresh = database.connect();
        connection = fresh;
        try (PreparedStatement listen =
                fresh.prepareStatement(Sql.of("LISTEN {}", Sql.name(channel)).text())) {
            listen.execute();
        }
    }

    private void drop(SQLException cause) {
        if (connection != null) {
            LOG.warn("Lost the channel {}: {}", channel, PostgresErrors.reason(cause));
            disconnect();
        }
        receiver.lost();
        nextAttempt = System.nanoTime() + RETRY.toNanos();
    }

    private void disconnect() {
        try {
            if (connection != null) {
                connection.close();
            }
        } catch (SQLException e) {
            LOG.debug("Could not close a listening connection", e);
        }
        connection = null;
    }
}
