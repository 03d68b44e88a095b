package dev.basil.ops.rowfile;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectReader;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Json;
import java.io.IOException;

/** The objects of a JSON array, or of NDJSON. */
public record JsonRows(ByteSource bytes, CsvOptions options) implements RowSource {
    private static final ObjectReader ONE_VALUE = Json.MAPPER
            .reader()
            .without(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .with(JsonParser.Feature.STRICT_DUPLICATE_DETECTION);

    @Override
    public void forEach(Sink sink) throws IOException {
        try (BoundedReader text =
                        new BoundedReader(CharsetDetector.open(bytes, CharsetDetector.of(bytes, options.charset())));
                JsonParser parser = ONE_VALUE.createParser(text)) {
            try {
                for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
                    boolean aroundRows = token == JsonToken.END_ARRAY
                            || (token == JsonToken.START_ARRAY
                                    && parser.getParsingContext().getNestingDepth() == 1);
                    if (!aroundRows) {
                        sink.accept(parser.currentTokenLocation().getLineNr(), ONE_VALUE.readTree(parser));
                        text.rowEnded();
                    }
                }
            } catch (IOException e) {
                String reason = e instanceof JsonProcessingException malformed
                        ? malformed
                                .getOriginalMessage()
                                .replaceFirst(
                                        "( \\((start marker|for \\w+ starting|not recognized as one)|: enable `).*", "")
                        : e.getMessage();
                throw ErrorCode.INVALID_BODY.failure(
                        "Line " + parser.currentLocation().getLineNr() + " is not valid JSON: " + reason);
            }
        }
    }
}
