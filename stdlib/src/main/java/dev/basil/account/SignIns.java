package dev.basil.account;

import dev.basil.catalog.Timestamps;
import dev.basil.database.Changes;
import dev.basil.database.Session;
import dev.basil.schema.IdFormat;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/**
 * The sign-ins in the database. A refresh token works once. If the one before it is shown again, somebody has a copy,
 * and the sign-in ends.
 */
public final class SignIns {
    private static final int MOST_PER_ACCOUNT = 100;

    /** A sign-in with its current refresh token, which is known only at this moment. */
    public record SignIn(String id, Account account, String refreshToken) {}

    private final Session session;
    private final Duration lifetime;

    public SignIns(Session session, Duration lifetime) {
        this.session = session;
        this.lifetime = lifetime;
    }

    public SignIn start(Account account) {
        SignIn signIn = next(IdFormat.ULID.next(), account);
        return session.atomically(() -> {
            update("DELETE FROM _basil_sessions WHERE expires_at < ?", Timestamps.now());
            update(
                    "INSERT INTO _basil_sessions (id, user_id, token_digest, expires_at) VALUES (?, ?, ?, ?)",
                    signIn.id(),
                    account.id(),
                    Secrets.digest(signIn.refreshToken()),
                    expiry());
            update(
                    "DELETE FROM _basil_sessions WHERE user_id = ? AND id NOT IN (SELECT id FROM _basil_sessions WHERE user_id = ? ORDER BY expires_at DESC LIMIT ?)",
                    account.id(),
                    account.id(),
                    MOST_PER_ACCOUNT);
            return signIn;
        });
    }

    /** Trades a refresh token for the next one; empty if it is unknown, expired or already used. */
    public Optional<SignIn> refresh(String token) {
        String digest = Secrets.digest(token);
        Optional<SignIn> renewed = accountOf(session, idOf(token))
                .map(account -> next(idOf(token), account))
                .filter(signIn -> update(
                                "UPDATE _basil_sessions SET previous_digest = token_digest, token_digest = ?, expires_at = ? WHERE id = ? AND token_digest = ? AND expires_at > ?",
                                Secrets.digest(signIn.refreshToken()),
                                expiry(),
                                signIn.id(),
                                digest,
                                Timestamps.now())
                        == 1);
        if (renewed.isEmpty()) {
            endByToken(token);
        }
        return renewed;
    }

    /** Gives whether the token belonged to a sign-in. */
    public boolean endByToken(String token) {
        String digest = Secrets.digest(token);
        return update(
                        "DELETE FROM _basil_sessions WHERE id = ? AND (token_digest = ? OR previous_digest = ?)",
                        idOf(token),
                        digest,
                        digest)
                > 0;
    }

    public void end(String id) {
        update("DELETE FROM _basil_sessions WHERE id = ?", id);
        session.announce(Changes.Topic.ACCOUNTS);
    }

    /** Ends every sign-in of the account but one. */
    public static void endOthers(Session session, String accountId, String kept) {
        session.update("DELETE FROM _basil_sessions WHERE user_id = ? AND id <> ?", accountId, kept);
    }

    /** The account as it is now, unless the sign-in has ended. */
    public static Optional<Account> accountOf(Session session, String id) {
        return session
                .select(
                        "SELECT u.id, email, role, claims, metadata, created_at FROM _basil_sessions s JOIN _basil_users u ON u.id = s.user_id WHERE s.id = ?",
                        id)
                .stream()
                .findFirst()
                .map(Account::of);
    }

    private static SignIn next(String id, Account account) {
        return new SignIn(id, account, id + "." + Secrets.token());
    }

    private static String idOf(String token) {
        return token.replaceFirst("(?s)\\W.*", "");
    }

    private String expiry() {
        return Timestamps.format(Instant.now().plus(lifetime));
    }

    private long update(String sql, Object... values) {
        return session.update(sql, values);
    }
}
