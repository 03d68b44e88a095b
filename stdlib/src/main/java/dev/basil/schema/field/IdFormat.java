package dev.basil.schema.field;

import com.fasterxml.uuid.Generators;
import com.fasterxml.uuid.NoArgGenerator;
import com.github.f4b6a3.ulid.UlidCreator;
import dev.basil.schema.catalog.DataType;
import java.security.SecureRandom;
import java.util.Locale;
import java.util.UUID;

/** The kinds of generated key. ULIDs and version 7 UUIDs sort in the order they were made. */
public enum IdFormat {
    ULID,
    UUID,
    UUIDV7,
    NANOID,
    CUID,
    /** A sequential number that the database assigns. */
    SERIAL;

    private static final String LETTERS = "abcdefghijklmnopqrstuvwxyz";
    private static final String BASE_36 = LETTERS + "0123456789";
    private static final String URL_SAFE = BASE_36 + LETTERS.toUpperCase(Locale.ROOT) + "_-";
    private static final SecureRandom RANDOM = new SecureRandom();
    private static final NoArgGenerator RANDOM_UUIDS = Generators.randomBasedGenerator(RANDOM);
    private static final NoArgGenerator TIME_ORDERED_UUIDS = Generators.timeBasedEpochGenerator(RANDOM);

    public String next() {
        return switch (this) {
            case ULID -> UlidCreator.getMonotonicUlid().toString();
            case UUID -> RANDOM_UUIDS.generate().toString();
            case UUIDV7 -> TIME_ORDERED_UUIDS.generate().toString();
            case NANOID -> random(URL_SAFE, 21);
            case CUID -> "c" + random(BASE_36, 24);
            case SERIAL -> throw new IllegalStateException("The database makes serial ids");
        };
    }

    DataType storage() {
        return switch (this) {
            case SERIAL -> DataType.BIGINT;
            case UUID, UUIDV7 -> DataType.UUID;
            default -> DataType.TEXT;
        };
    }

    private static String random(String alphabet, int length) {
        StringBuilder id = new StringBuilder(length);
        RANDOM.ints(length, 0, alphabet.length()).forEach(index -> id.append(alphabet.charAt(index)));
        return id.toString();
    }
}
