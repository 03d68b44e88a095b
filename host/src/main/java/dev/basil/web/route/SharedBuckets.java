package dev.basil.web.route;

import dev.basil.db.Database;
import dev.basil.db.Session;
import dev.basil.schema.catalog.Timestamps;
import io.github.bucket4j.TimeMeter;
import io.github.bucket4j.distributed.proxy.ClientSideConfig;
import io.github.bucket4j.distributed.proxy.generic.select_for_update.AbstractSelectForUpdateBasedProxyManager;
import io.github.bucket4j.distributed.proxy.generic.select_for_update.LockAndGetResult;
import io.github.bucket4j.distributed.proxy.generic.select_for_update.SelectForUpdateBasedTransaction;
import io.github.bucket4j.distributed.remote.RemoteBucketState;
import java.time.Duration;
import java.util.Base64;
import java.util.Optional;

/** Keeps Bucket4j's buckets in PostgreSQL, one locked row for each. */
final class SharedBuckets extends AbstractSelectForUpdateBasedProxyManager<SharedBuckets.Key> {
    private final Database database;

    /** A bucket is full again after its {@code window}, and may then be forgotten. */
    record Key(String digest, Duration window) {}

    SharedBuckets(Database database, TimeMeter time) {
        super(ClientSideConfig.getDefault().withClientClock(time));
        this.database = database;
    }

    void forgetIdle() {
        database.session()
                .update(
                        "DELETE FROM _basil_buckets WHERE key_digest IN (SELECT key_digest FROM _basil_buckets WHERE expires_at < ? FOR UPDATE SKIP LOCKED)",
                        Timestamps.now(database.clock()));
    }

    @Override
    public void removeProxy(Key key) {
        database.session().update("DELETE FROM _basil_buckets WHERE key_digest = ?", key.digest());
    }

    @Override
    protected SelectForUpdateBasedTransaction allocateTransaction(Key key, Optional<Long> timeout) {
        return new Turn(key, database.session());
    }

    private record Turn(Key key, Session session) implements SelectForUpdateBasedTransaction {

        @Override
        public void begin(Optional<Long> timeout) {
            session.begin(true);
        }

        /** A count need not survive a crash, so no request waits for the disk. */
        @Override
        public LockAndGetResult tryLockAndGet(Optional<Long> timeout) {
            return session
                    .select(
                            "SELECT state, set_config('synchronous_commit', 'off', true) FROM _basil_buckets WHERE key_digest = ? FOR UPDATE",
                            key.digest())
                    .stream()
                    .map(row -> row.path("state").asText())
                    .map(state -> LockAndGetResult.locked(
                            state.isEmpty() ? null : Base64.getDecoder().decode(state)))
                    .findFirst()
                    .orElse(LockAndGetResult.notLocked());
        }

        @Override
        public boolean tryInsertEmptyData(Optional<Long> timeout) {
            return session.update(
                            "INSERT INTO _basil_buckets (key_digest, state, expires_at) VALUES (?, '', ?) ON CONFLICT DO NOTHING",
                            key.digest(),
                            expiry())
                    == 1;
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
