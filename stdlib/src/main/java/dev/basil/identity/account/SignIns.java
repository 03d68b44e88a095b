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
 * The sign-ins in the database. Each refresh token is computed from the one before it, so a client that lost an answer
 * can be given the current token again although only its digest is stored.
 */
public final class SignIns {
    private static final int MOST_PER_ACCOUNT = 100;

    /** A token that was used this recently is taken to come from another tab of the same browser. */
    private static final Duration REUSE_TIME = Duration.ofSeconds(10);

    private static final int MOST_RECENT_USES = 32;

    /** A token that is older by more refreshes than this is unknown, and so is refused without ending its sign-in. */
    private static final int MOST_GENERATIONS = 1000;

    /** A sign-in with its current refresh token, which is known only at this moment. */
    public record SignIn(String id, Account account, String refreshToken) {}

    /**
     * A row of the table. Its {@code previous_digest} holds, apart by spaces, the digest of the token before the current
     * one and then the times of the latest refreshes, newest first.
     */
    private record Stored(String id, Account account, String digest, List<String> previous, String expiresAt) {
        List<String> recentUses(Clock clock) {
            String since = Timestamps.format(clock.instant().minus(REUSE_TIME));
            return previous.stream()
                    .skip(1)
                    .takeWhile(time -> time.compareTo(since) >= 0)
                    .toList();
        }
    }

    /** The current token of a sign-in, and by how many refreshes it is newer than the one that a client sent. */
    private record Current(String token, int generations) {}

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
                    MOST_PER_ACCOUNT);
            return signIn;
        });
    }

    /**
     * Trades the current refresh token for the next one. The token before it, or one that was used moments ago, gives the
     * current one. Any older token means that somebody has a copy, and ends the sign-in.
     *
     * @return empty if the token is unknown, expired or too old
     */
    public Optional<SignIn> refresh(String token) {
        // Of two requests that race with one token, the loser reads the row again and finds it to be the one before.
        return find(token)
                .flatMap(stored -> rotate(stored, token))
                .or(() -> find(token).flatMap(stored -> reissue(stored, token)));
    }

    /** The account whose sign-in gave out this refresh token, whether or not it is still current. */
    public Optional<Account> holderOf(String token) {
        return find(token).filter(stored -> gaveOut(stored, token)).map(Stored::account);
    }

    /** Ends the sign-in that gave out this refresh token, if there is one. */
    public void endByToken(String token) {
        find(token).filter(stored -> gaveOut(stored, token)).ifPresent(stored -> end(stored.id()));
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

    private Optional<Stored> find(String token) {
        String id = idOf(token);
        return session
                .select(
                        "SELECT u.id, email, role, claims, metadata, created_at, token_digest, previous_digest, expires_at FROM _basil_sessions s JOIN _basil_users u ON u.id = s.user_id WHERE s.id = ?",
                        id)
                .stream()
                .findFirst()
                .map(row -> new Stored(
                        id,
                        Account.of(row),
                        row.path("token_digest").asText(),
                        List.of(row.path("previous_digest").asText("").split(" ", -1)),
                        row.path("expires_at").asText()));
    }

    private Optional<SignIn> rotate(Stored stored, String token) {
        if (!stored.digest().equals(Secrets.digest(token))) {
            return Optional.empty();
        }
        String next = successor(stored, token);
        String now = Timestamps.now(session.clock());
        long changed = update(
                "UPDATE _basil_sessions SET previous_digest = ?, token_digest = ?, expires_at = ? WHERE id = ? AND token_digest = ? AND expires_at > ?",
                Stream.concat(
                                Stream.of(stored.digest(), now),
                                stored.recentUses(session.clock()).stream().limit(MOST_RECENT_USES))
                        .collect(joining(" ")),
                Secrets.digest(next),
                expiry(),
                stored.id(),
                stored.digest(),
                now);
        return changed == 1 ? Optional.of(new SignIn(stored.id(), stored.account(), next)) : Optional.empty();
    }

    private Optional<SignIn> reissue(Stored stored, String token) {
        Optional<SignIn> again = current(stored, token)
                .filter(current -> current.generations()
                        <= Math.max(1, stored.recentUses(session.clock()).size()))
                .filter(current -> stored.expiresAt().compareTo(Timestamps.now(session.clock())) > 0)
                .map(current -> new SignIn(stored.id(), stored.account(), current.token()));
        if (again.isEmpty() && gaveOut(stored, token)) {
            end(stored.id());
        }
        return again;
    }

    /** The digest tells the token before the current one even if the secret has changed since it was used. */
    private boolean gaveOut(Stored stored, String token) {
        return stored.previous().get(0).equals(Secrets.digest(token))
                || current(stored, token).isPresent();
    }

    private Optional<Current> current(Stored stored, String sent) {
        String token = sent;
        for (int generations = 0; generations <= MOST_GENERATIONS; generations++) {
            if (Secrets.digest(token).equals(stored.digest())) {
                return Optional.of(new Current(token, generations));
            }
            token = successor(stored, token);
        }
        return Optional.empty();
    }

    private String successor(Stored stored, String token) {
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
