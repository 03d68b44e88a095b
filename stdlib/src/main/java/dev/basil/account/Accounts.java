package dev.basil.account;

import dev.basil.access.Caller;
import dev.basil.catalog.Timestamps;
import dev.basil.database.Session;
import dev.basil.error.ErrorCode;
import dev.basil.error.FieldError;
import dev.basil.query.Window;
import dev.basil.schema.Formats;
import dev.basil.schema.IdFormat;
import dev.basil.schema.Validation;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jdbi.v3.core.mapper.RowMapper;

/** The accounts in the database. Email addresses are kept in lower case. */
public final class Accounts {
    private static final int SHORTEST_PASSWORD = 8;
    private static final int LONGEST_PASSWORD = 1024;
    private static final Pattern ROLE = Pattern.compile("[\\p{L}\\p{N}_.:-]{1,63}");
    private static final RowMapper<Account> ACCOUNT = (row, context) -> new Account(
            row.getString("id"), row.getString("email"), row.getString("role"), row.getString("created_at"));

    private final Session session;

    public Accounts(Session session) {
        this.session = session;
    }

    /** @throws Failure 400 for a bad address, password or role, and 409 if the address has an account */
    public Account create(String email, String password, String role) {
        Validation validation = new Validation(false);
        if (!Formats.isEmail(normalise(email)) || !Formats.isStorable(email)) {
            validation.reject("email", FieldError.Code.FORMAT, "must be an email address");
        }
        checkPassword(password, validation);
        checkRole(role, validation);
        validation.finish();
        Account account = new Account(IdFormat.UUIDV7.next(), normalise(email), role, Timestamps.now());
        String hash = Passwords.hash(password);
        int added = update(
                "INSERT INTO _basil_users (id, email, password_hash, role, created_at) VALUES (?, ?, ?, ?, ?) ON CONFLICT (email) DO NOTHING",
                account.id(),
                account.email(),
                hash,
                role,
                account.createdAt());
        if (added == 0) {
            throw ErrorCode.UNIQUE_VIOLATION
                    .failure("An account with this email address exists")
                    .withErrors(List.of(FieldError.of("email", FieldError.Code.UNIQUE, "is already taken")));
        }
        return account;
    }

    /** Empty for a wrong password and for an unknown address alike, after the same work. */
    public Optional<Account> authenticate(String email, String password) {
        Optional<Account> account = findByEmail(email);
        String hash = account.flatMap(found -> session.withHandle(
                        false,
                        handle -> handle.select("SELECT password_hash FROM _basil_users WHERE id = ?", found.id())
                                .mapTo(String.class)
                                .findOne()))
                .orElse(Passwords.NOBODYS);
        return password.length() <= LONGEST_PASSWORD && Passwords.matches(password, hash) ? account : Optional.empty();
    }

    public Optional<Account> findByEmail(String email) {
        return Formats.isStorable(email)
                ? select("WHERE email = ?", normalise(email)).stream().findFirst()
                : Optional.empty();
    }

    public Optional<Account> findById(String id) {
        return Formats.isStorable(id) ? select("WHERE id = ?", id).stream().findFirst() : Optional.empty();
    }

    /** The account with this address or id. */
    public Account get(String emailOrId) {
        return findByEmail(emailOrId)
                .or(() -> findById(emailOrId))
                .orElseThrow(() -> ErrorCode.NOT_FOUND.failure("There is no account \"" + emailOrId + "\""));
    }

    public List<Account> list(Window window) {
        return select("ORDER BY email LIMIT ? OFFSET ?", window.limit(), window.offset());
    }

    public void setRole(Account account, String role) {
        Validation validation = new Validation(false);
        checkRole(role, validation);
        validation.finish();
        update("UPDATE _basil_users SET role = ? WHERE id = ?", role, account.id());
    }

    public void delete(Account account) {
        update("DELETE FROM _basil_users WHERE id = ?", account.id());
    }

    private static void checkPassword(String password, Validation validation) {
        if (password.codePointCount(0, password.length()) < SHORTEST_PASSWORD) {
            validation.reject(
                    "password", FieldError.Code.MIN_LENGTH, "must have at least " + SHORTEST_PASSWORD + " characters");
        } else if (password.length() > LONGEST_PASSWORD) {
            validation.reject(
                    "password", FieldError.Code.MAX_LENGTH, "must have at most " + LONGEST_PASSWORD + " characters");
        }
    }

    private static void checkRole(String role, Validation validation) {
        if (!ROLE.matcher(role).matches() || role.equals(Caller.SERVICE) || role.equals(Caller.ANON)) {
            validation.reject(
                    "role",
                    FieldError.Code.FORMAT,
                    "must be one word, other than " + Caller.ANON + " and " + Caller.SERVICE);
        }
    }

    private static String normalise(String email) {
        return email.strip().toLowerCase(Locale.ROOT);
    }

    private List<Account> select(String rest, Object... values) {
        return session.withHandle(
                false,
                handle -> handle.select("SELECT * FROM _basil_users " + rest, values)
                        .map(ACCOUNT)
                        .list());
    }

    private int update(String sql, Object... values) {
        return session.withHandle(true, handle -> handle.execute(sql, values));
    }
}
