package dev.basil.identity.account;

import static java.util.stream.Collectors.joining;

import dev.basil.db.Changes;
import dev.basil.db.Session;
import dev.basil.schema.catalog.Timestamps;
import dev.basil.schema.field.IdFormat;
import dev.basil.util.text.Secrets;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Manages the sign-ins in the database. Each refresh token is derived from the previous one, so a client that missed a
 * response can be sent the current token again even though only its digest is stored.
 */
public final class SignIns {
    private static final int MAX_PER_ACCOUNT = 100;

    /** A token that is reused within this time is assumed to come from another tab of the same browser. */
    private static final Duration REUSE_WINDOW = Duration.ofSeconds(10);

    private static final int MAX_RECENT_USES = 32;

    /**
     * A token that is more than this many refreshes old is not recognised, so it is refused without ending its sign-in.
     */
    private static final int MAX_GENERATIONS = 1000;

    /** A sign-in with its current refresh token. The token is not stored, so it cannot be read back later. */
    public record SignIn(String id, Account account, String refreshToken) {}

    /**
     * A row of the sign-ins table.
     *
     * @param previous the space-separated values of {@code previous_digest}: the digest of the previous token, followed
     *     by the times of the latest refreshes, newest first
     */
    private record StoredSignIn(String id, Account account, String digest, List<String> previous, String expiresAt) {
        List<String> recentUses(Clock clock) {
            String since = Timestamps.format(clock.instant().minus(REUSE_WINDOW));
            return previous.stream()
                    .skip(1)
                    .takeWhile(time -> time.compareTo(since) >= 0)
                    .toList();
        }
    }

    /** The current token of a sign-in, and the number of refreshes since the token that the client sent. */
    private record CurrentToken(String token, int generations) {}

    private final Session session;
    private final Tokens tokens;

    public SignIns(Session session, Tokens tokens) {
        this.session = session;
        this.tokens = tokens;
    }

    public SignIn start(Account account) {
        String id = IdFormat.ULID.next();
        SignIn signIn = new SignIn(id, account, id + "." + Secrets.token());
        return session.atomically(() -> {
            update("DELETE FROM _basil_sessions WHERE expires_at < ?", Timestamps.now(session.clock()));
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
                    MAX_PER_ACCOUNT);
            return signIn;
        });
    }

    /**
     * Exchanges the current refresh token for the next one. Given the previous token, or one that was used moments ago,
     * it returns the current token again. Any older token means that somebody has a copy, so it ends the sign-in.
     *
     * @return empty if the token is unknown, expired or too old
     */
    public Optional<SignIn> refresh(String token) {
        // If two requests race with the same token, the loser reads the row again and finds that its token is now the
        // previous one.
        return find(token)
                .flatMap(stored -> rotate(stored, token))
                .or(() -> find(token).flatMap(stored -> reissue(stored, token)));
    }

    /** Returns the account whose sign-in issued this refresh token, whether or not the token is still current. */
    public Optional<Account> holderOf(String token) {
        return find(token).filter(stored -> hasIssued(stored, token)).map(StoredSignIn::account);
    }

    /** Ends the sign-in that issued this refresh token, if there is one. */
    public void endByToken(String token) {
        find(token).filter(stored -> hasIssued(stored, token)).ifPresent(stored -> end(stored.id()));
    }

    public void end(String id) {
        update("DELETE FROM _basil_sessions WHERE id = ?", id);
        session.announce(Changes.Topic.ACCOUNTS);
    }

    /** Ends every sign-in of the account except the one with the id {@code keptId}. */
    public static void endOthers(Session session, String accountId, String keptId) {
        session.update("DELETE FROM _basil_sessions WHERE user_id = ? AND id <> ?", accountId, keptId);
    }

    /** Returns the current state of the sign-in's account, or empty if the sign-in has ended. */
    public static Optional<Account> accountOf(Session session, String id) {
        return session
                .select(
                        "SELECT u.id, email, role, claims, metadata, created_at FROM _basil_sessions s JOIN _basil_users u ON u.id = s.user_id WHERE s.id = ?",
                        id)
                .stream()
                .findFirst()
                .map(Account::of);
    }

    private Optional<StoredSignIn> find(String token) {
        String id = idOf(token);
        return session
                .select(
                        "SELECT u.id, email, role, claims, metadata, created_at, token_digest, previous_digest, expires_at FROM _basil_sessions s JOIN _basil_users u ON u.id = s.user_id WHERE s.id = ?",
                        id)
                .stream()
                .findFirst()
                .map(row -> new StoredSignIn(
                        id,
                        Account.of(row),
                        row.path("token_digest").asText(),
                        List.of(row.path("previous_digest").asText("").split(" ", -1)),
                        row.path("expires_at").asText()));
    }

    private Optional<SignIn> rotate(StoredSignIn stored, String token) {
        if (!stored.digest().equals(Secrets.digest(token))) {
            return Optional.empty();
        }
        String next = successor(stored, token);
        String now = Timestamps.now(session.clock());
        long changed = update(
                "UPDATE _basil_sessions SET previous_digest = ?, token_digest = ?, expires_at = ? WHERE id = ? AND token_digest = ? AND expires_at > ?",
                Stream.concat(
                                Stream.of(stored.digest(), now),
                                stored.recentUses(session.clock()).stream().limit(MAX_RECENT_USES))
                        .collect(joining(" ")),
                Secrets.digest(next),
                expiry(),
                stored.id(),
                stored.digest(),
                now);
        return changed == 1 ? Optional.of(new SignIn(stored.id(), stored.account(), next)) : Optional.empty();
    }

    private Optional<SignIn> reissue(StoredSignIn stored, String token) {
        Optional<SignIn> reissued = current(stored, token)
                .filter(current -> current.generations()
                        <= Math.max(1, stored.recentUses(session.clock()).size()))
                .filter(current -> stored.expiresAt().compareTo(Timestamps.now(session.clock())) > 0)
                .map(current -> new SignIn(stored.id(), stored.account(), current.token()));
        if (reissued.isEmpty() && hasIssued(stored, token)) {
            end(stored.id());
        }
        return reissued;
    }

    /**
     * Returns whether this sign-in issued the token. The previous token is recognised by its stored digest, which works
     * even if the site's secret has changed since that token was used.
     */
    private boolean hasIssued(StoredSignIn stored, String token) {
        return stored.previous().get(0).equals(Secrets.digest(token))
                || current(stored, token).isPresent();
    }

    private Optional<CurrentToken> current(StoredSignIn stored, String sent) {
        String token = sent;
        for (int generations = 0; generations <= MAX_GENERATIONS; generations++) {
            if (Secrets.digest(token).equals(stored.digest())) {
                return Optional.of(new CurrentToken(token, generations));
            }
            token = successor(stored, token);
        }
        return Optional.empty();
    }

    private String successor(StoredSignIn stored, String token) {
        return stored.id() + "." + tokens.nextRefreshSecret(token);
    }

    private static String idOf(String token) {
        return token.replaceFirst("(?s)\\W.*", "");
    }

    private String expiry() {
        return Timestamps.format(
                session.clock().instant().plus(tokens.settings().refreshTime()));
    }

    private long update(String sql, Object... values) {
        return session.update(sql, values);
    }
}
