package dev.basil.db.postgres;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.basil.db.Session;
import dev.basil.db.sql.Sql;
import dev.basil.util.text.Json;
import java.io.UncheckedIOException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Splits long messages into pieces for NOTIFY, whose payloads are short, and joins them again. The pieces of one
 * transaction arrive together and in order. They are numbered because PostgreSQL drops a payload that repeats.
 */
final class Broadcast {
    static final String CHANNEL = "basil";
    private static final int PIECE = 7900;
    private static final int MAX_LENGTH = 16 << 20;
    private static final Pattern HEAD = Pattern.compile("(\\d{1,5})/(\\d{1,5}) ");

    private StringBuilder pieces = new StringBuilder();

    /** Sends the message when the open transaction commits. Returns false, and sends nothing, if it is too long. */
    static boolean send(Session session, JsonNode message) {
        String text = ascii(message);
        int count = (text.length() + PIECE - 1) / PIECE;
        if (text.length() <= MAX_LENGTH) {
            ArrayNode payloads = Json.array();
            IntStream.range(0, count)
                    .forEach(i -> payloads.add((i + 1) + "/" + count + " "
                            + text.substring(i * PIECE, Math.min(text.length(), (i + 1) * PIECE))));
            session.execute(Sql.of(
                    "SELECT pg_notify({}, piece) FROM json_array_elements_text({}) piece",
                    Sql.string(CHANNEL),
                    Sql.bind(payloads.toString())));
        }
        return text.length() <= MAX_LENGTH;
    }

    /** Takes the next payload, and gives the message that it completes, if any. */
    Optional<JsonNode> receive(String payload) {
        Matcher head = HEAD.matcher(payload);
        if (!head.lookingAt()) {
            return Optional.empty();
        }
        if (head.group(1).equals("1") || pieces.length() > MAX_LENGTH) {
            pieces = new StringBuilder();
        }
        pieces.append(payload, head.end(), payload.length());
        return head.group(1).equals(head.group(2)) ? Json.tryParse(pieces.toString()) : Optional.empty();
    }

    private static String ascii(JsonNode message) {
        try {
            return Json.MAPPER.writer().with(JsonWriteFeature.ESCAPE_NON_ASCII).writeValueAsString(message);
        } catch (JsonProcessingException e) {
            throw new UncheckedIOException(e);
        }
    }
}
