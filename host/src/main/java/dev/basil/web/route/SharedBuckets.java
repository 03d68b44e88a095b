package dev.basil.web.route;

import dev.basil.db.Database;
import dev.basil.db.Session;
import dev.basil.db.sql.Dialect;
import dev.basil.db.sql.Sql;
import dev.basil.schema.catalog.Timestamps;
import io.github.bucket4j.TimeMeter;
import io.github.bucket4j.distributed.proxy.ClientSideConfig;
import io.github.bucket4j.distributed.proxy.generic.select_for_update.AbstractSelectForUpdateBasedProxyManager;
import io.github.bucket4j.distributed.proxy.generic.select_for_update.LockAndGetResult;
import io.github.bucket4j.distributed.proxy.generic.select_for_update.SelectForUpdateBasedTransaction;
import io.github.bucket4j.distributed.remote.RemoteBucketState;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Optional;

/** Keeps Bucket4j's rate-limit buckets in the database, as one row each, which is locked while it is updated. */
final class SharedBuckets extends AbstractSelectForUpdateBasedProxyManager<SharedBuckets.Key> {
    private final Database database;

    /** A bucket is full again after its {@code window}, and may then be forgotten. */
    record Key(String digest, Duration window) {}

    SharedBuckets(Database database, TimeMeter time) {
        super(ClientSideConfig.getDefault().withClientClock(time));
        this.database = database;
    }

    void forgetIdle() {
        Sql expired = Sql.of(
                "SELECT key_digest FROM _basil_buckets WHERE expires_at < {}",
                Sql.bind(Timestamps.now(database.clock())));
        database.session()
                .execute(Sql.of(
                        "DELETE FROM _basil_buckets WHERE key_digest IN ({})",
                        database.dialect().forUpdate(expired, true)));
    }

    @Override
    public void removeProxy(Key key) {
        database.session().update("DELETE FROM _basil_buckets WHERE key_digest = ?", key.digest());
    }

    @Override
    protected SelectForUpdateBasedTransaction allocateTransaction(Key key, Optional<Long> timeout) {
        return new BucketTransaction(key, database.session());
    }

    private record BucketTransaction(Key key, Session session) implements SelectForUpdateBasedTransaction {

        @Override
        public void begin(Optional<Long> timeout) {
            session.begin(true);
        }

        /** A count need not survive a crash, so no request waits for the disk. */
        @Override
        public LockAndGetResult tryLockAndGet(Optional<Long> timeout) {
            Dialect dialect = session.database().dialect();
            Sql select = Sql.of("SELECT state, {} FROM _basil_buckets WHERE key_digest = ?", dialect.skipCommitFlush());
            return session.select(dialect.forUpdate(select, false).text(), key.digest()).stream()
                    .map(row -> row.path("state").asText())
                    .map(state -> LockAndGetResult.locked(
                            state.isEmpty() ? null : Base64.getDecoder().decode(state)))
                    .findFirst()
                    .orElse(LockAndGetResult.notLocked());
        }

        @Override
        public boolean tryInsertEmptyData(Optional<Long> timeout) {
            Sql insert = Sql.of(
                    "INSERT INTO _basil_buckets (key_digest, state, expires_at) VALUES ({}, '', {})",
                    Sql.bind(key.digest()),
                    Sql.bind(expiry()));
            return session.execute(session.database().dialect().insertOrSkip(insert, List.of())) == 1;
        }

        @Override
        public void update(byte[] data, RemoteBucketState state, Optional<Long> timeout) {
            session.update(
                    "UPDATE _basil_buckets SET state = ?, expires_at = ? WHERE key_digest = ?",
                    Base64.getEncoder().encodeToString(data),
                    expiry(),
                    key.digest());
        }

        @Override
        public void commit(Optional<Long> timeout) {
            session.commit(1);
        }

        @Override
        public void rollback() {
            session.close();
        }

        @Override
        public void release() {
            session.close();
        }

        private String expiry() {
            return Timestamps.format(session.clock().instant().plus(key.window()));
        }
    }
}
