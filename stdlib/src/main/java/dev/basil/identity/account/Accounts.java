package dev.basil.identity.account;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.Changes;
import dev.basil.db.Session;
import dev.basil.model.access.Caller;
import dev.basil.schema.catalog.Timestamps;
import dev.basil.schema.field.FieldType;
import dev.basil.schema.field.IdFormat;
import dev.basil.schema.field.TextFormats;
import dev.basil.schema.field.Validation;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.error.FieldError;
import dev.basil.util.error.FieldError.Code;
import dev.basil.util.text.Json;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** Reads and writes the accounts in the database. Email addresses are stored in lower case. */
public final class Accounts {
    public static final String TABLE = FieldType.Ref.ACCOUNTS;

    private static final int MIN_PASSWORD_LENGTH = 8;
    private static final int MAX_PASSWORD_LENGTH = 1024;

    /** Limits the size of claims and metadata. Claims are copied into every token, which must fit in an HTTP header. */
    private static final int MAX_JSON_LENGTH = 4096;

    private static final Pattern ROLE = Pattern.compile("[\\p{L}\\p{N}_.:-]{1,63}");
    private static final Set<String> RESERVED_CLAIMS =
            Set.of("sub", "email", "role", "exp", "iat", "nbf", "iss", "aud", Tokens.SIGN_IN_CLAIM);

    private final Session session;

    public Accounts(Session session) {
        this.session = session;
    }

    public Account create(String email, String password, String role) {
        return create(
                Json.object().put("email", email).put("password", password).put("role", role));
    }

    /**
     * Creates an account. The fields email and password are required; role, claims and metadata are optional.
     *
     * @throws Failure 400 naming each invalid field, or 409 if the email address already has an account
     */
    public Account create(JsonNode fields) {
        Map<String, String> columns = new LinkedHashMap<>(Map.of(
                "id",
                IdFormat.UUIDV7.next(),
                "role",
                Caller.USER,
                "claims",
                "{}",
                "metadata",
                "{}",
                "created_at",
                Timestamps.now(session.clock())));
        columns.putAll(validatedColumns(fields, List.of("email", "password")));
        reportingDuplicateEmail(() -> session.update(
                "INSERT INTO " + TABLE + " (" + String.join(", ", columns.keySet()) + ") VALUES (?"
                        + ", ?".repeat(columns.size() - 1) + ")",
                columns.values().toArray()));
        return get(requireNonNull(columns.get("id")));
    }

    /** Updates the given fields. Changing the password ends all of the account's sign-ins except {@code keptSignIn}. */
    public Account update(Account account, JsonNode fields, String keptSignIn) {
        Map<String, String> columns = validatedColumns(fields, List.of());
        return session.atomically(() -> {
            columns.forEach((column, value) -> reportingDuplicateEmail(() ->
                    session.update("UPDATE " + TABLE + " SET " + column + " = ? WHERE id = ?", value, account.id())));
            if (fields.has("password")) {
                SignIns.endOthers(session, account.id(), keptSignIn);
            }
            session.announce(Changes.Topic.ACCOUNTS);
            return get(account.id());
        });
    }

    /**
     * Returns the account with these credentials. The result is empty both for a wrong password and for an unknown
     * address, and both take the same time, so that a caller cannot tell which addresses have accounts.
     */
    public Optional<Account> authenticate(String email, String password) {
        Optional<ObjectNode> row = find("email", normalise(email));
        String hash = row.map(found -> found.path("password_hash").asText()).orElse(Passwords.DUMMY_HASH);
        return password.length() <= MAX_PASSWORD_LENGTH && Passwords.matches(password, hash)
                ? row.map(Account::of)
                : Optional.empty();
    }

    public Optional<Account> findByEmail(String email) {
        return find("email", normalise(email)).map(Account::of);
    }

    public Optional<Account> findById(String id) {
        return find("id", id).map(Account::of);
    }

    /**
     * Returns the account with this email address or id.
     *
     * @throws Failure 404 if there is none
     */
    public Account get(String emailOrId) {
        return findById(emailOrId)
                .or(() -> findByEmail(emailOrId))
                .orElseThrow(() -> ErrorCode.NOT_FOUND.failure("There is no account \"" + emailOrId + "\""));
    }

    public List<Account> list() {
        return session.select("SELECT * FROM " + TABLE + " ORDER BY email").stream()
                .map(Account::of)
                .toList();
    }

    public boolean hasAdmin() {
        return find("role", Caller.ADMIN).isPresent();
    }

    /**
     * Runs a change to accounts in a transaction, and rolls it back if it removes the last admin.
     *
     * @throws Failure 409 if the change would leave no admin
     */
    public <T> T keepingAnAdmin(Supplier<T> change) {
        return session.atomically(() -> {
            // Without the lock, two admins who demote each other would each see the other one remain.
            session.lock(List.of("basil admins"));
            boolean hadAdmin = hasAdmin();
            T result = change.get();
            if (hadAdmin && !hasAdmin()) {
                throw ErrorCode.CONFLICT
                        .failure("The last admin cannot be deleted or given another role")
                        .withHint("Make another account an admin first.");
            }
            return result;
        });
    }

    /** Leaves the site's rows to the database. Where any may refer to the account, use {@link AccountDeletion}. */
    public void delete(Account account) {
        session.update("DELETE FROM " + TABLE + " WHERE id = ?", account.id());
        session.announce(Changes.Topic.ACCOUNTS);
    }

    private static Map<String, String> validatedColumns(JsonNode fields, List<String> required) {
        Validation validation = new Validation(false);
        required.stream()
                .filter(name -> !fields.has(name))
                .forEach(name -> validation.reject(name, Code.REQUIRED, "is required"));
        Map<String, String> columns = new LinkedHashMap<>();
        fields.forEachEntry((name, value) -> {
            switch (name) {
                case "email" ->
                    check(
                            value.isTextual()
                                    && TextFormats.isEmail(normalise(value.asText()))
                                    && TextFormats.isStorable(value.asText()),
                            name,
                            "must be an email address",
                            validation);
                case "password" -> checkPassword(value, validation);
                case "role" -> checkRole(value, validation);
                case "claims" -> checkClaims(value, validation);
                case "metadata" -> checkObject(name, value, validation);
                default -> validation.reject(name, Code.UNKNOWN_FIELD, "is not a field of an account");
            }
            columns.put(name, name.equals("email") ? normalise(value.asText()) : Json.text(value));
        });
        validation.finish();
        Optional.ofNullable(columns.remove("password"))
                .ifPresent(password -> columns.put("password_hash", Passwords.hash(password)));
        return columns;
    }

    private static void checkPassword(JsonNode value, Validation validation) {
        String password = value.asText();
        if (!value.isTextual()) {
            validation.reject("password", Code.TYPE, "must be a string");
        } else if (password.codePointCount(0, password.length()) < MIN_PASSWORD_LENGTH) {
            validation.reject("password", Code.MIN_LENGTH, "must have at least " + MIN_PASSWORD_LENGTH + " characters");
        } else if (password.length() > MAX_PASSWORD_LENGTH) {
            validation.reject("password", Code.MAX_LENGTH, "must have at most " + MAX_PASSWORD_LENGTH + " characters");
        }
    }

    static void checkRole(JsonNode value, Validation validation) {
        String role = value.asText();
        check(
                value.isTextual()
                        && ROLE.matcher(role).matches()
                        && !role.equals(Caller.SERVICE)
                        && !role.equals(Caller.ANON),
                "role",
                "must be one word, other than " + Caller.ANON + " and " + Caller.SERVICE,
                validation);
    }

    static void checkClaims(JsonNode value, Validation validation) {
        checkObject("claims", value, validation);
        Json.keys(value).stream()
                .filter(RESERVED_CLAIMS::contains)
                .forEach(name -> validation.reject("claims." + name, Code.READ_ONLY, "is set by Basil"));
    }

    private static void checkObject(String name, JsonNode value, Validation validation) {
        check(
                value.isObject() && value.toString().length() <= MAX_JSON_LENGTH,
                name,
                "must be an object of at most " + MAX_JSON_LENGTH + " characters",
                validation);
    }

    private static void check(boolean valid, String field, String complaint, Validation validation) {
        if (!valid) {
            validation.reject(field, Code.FORMAT, complaint);
        }
    }

    private static void reportingDuplicateEmail(Runnable write) {
        try {
            write.run();
        } catch (Failure failure) {
            throw ErrorCode.UNIQUE_VIOLATION.matches(failure)
                    ? ErrorCode.UNIQUE_VIOLATION
                            .failure("An account with this email address exists")
                            .withErrors(List.of(FieldError.of("email", Code.UNIQUE, "is already taken")))
                    : failure;
        }
    }

    private static String normalise(String email) {
        return email.strip().toLowerCase(Locale.ROOT);
    }

    private Optional<ObjectNode> find(String column, String value) {
        return TextFormats.isStorable(value)
                ? session.select("SELECT * FROM " + TABLE + " WHERE " + column + " = ? LIMIT 1", value).stream()
                        .findFirst()
                : Optional.empty();
    }
}
