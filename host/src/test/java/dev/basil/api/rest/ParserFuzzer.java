package dev.basil.api.rest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.basil.app.config.Config;
import dev.basil.ops.rowfile.CsvOptions;
import dev.basil.ops.rowfile.CsvRows;
import dev.basil.ops.rowfile.CsvWriter;
import dev.basil.query.Grammar;
import dev.basil.query.Read;
import dev.basil.query.parser.QueryParser;
import dev.basil.schema.field.Definition;
import dev.basil.schema.field.Field;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import dev.basil.web.http.UrlEncoding;
import dev.basil.web.route.Preferences;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;

/** Jazzer's target. A parser may refuse its input with a {@link Failure}; anything else that it throws is a fault. */
public final class ParserFuzzer {
    private static final List<String> PARSERS =
            List.of(System.getProperty("parsers", "query").split(","));
    private static final Map<String, Field> FIELDS =
            Definition.read("Row", Json.parse("""
            {"a": {"type": "string"}, "b": {"type": "decimal"}, "c": {"type": "datetime"}, "d": {"type": "integer"}, "e": {"type": "boolean"}}""")).fields();

    private ParserFuzzer() {}

    /** Loads each parser before the clock starts, since instrumenting its classes would look like a hang. */
    public static void fuzzerInitialize() throws IOException {
        for (byte parser = 0; parser < PARSERS.size(); parser++) {
            fuzzerTestOneInput(new byte[] {parser, 'a', '=', '1'});
        }
    }

    /** The first byte chooses the parser. */
    public static void fuzzerTestOneInput(byte[] input) throws IOException {
        if (input.length == 0) {
            return;
        }
        byte[] bytes = Arrays.copyOfRange(input, 1, input.length);
        String text = new String(bytes, ISO_8859_1);
        try {
            switch (PARSERS.get(Math.floorMod(input[0], PARSERS.size()))) {
                case "query" ->
                    QueryParser.parse(
                            UrlEncoding.pairs(text, UTF_8), Grammar.STANDARD.allowing(input[0] < 0, input[0] % 2 == 0));
                case "prefer" -> Preferences.parse(text, true).checkAffected(1);
                case "cursor" ->
                    Read.Cursor.decode(
                            input[0] < 0 ? text : Base64.getUrlEncoder().encodeToString(bytes));
                case "csv" -> csv(input[0] < 0 ? bytes : ("a,b,c,d,e\n" + text).getBytes(ISO_8859_1));
                default -> config(bytes);
            }
        } catch (Failure refused) {
            if (refused.message().isBlank()) {
                throw new AssertionError("A refusal names no cause");
            }
        }
    }

    private static void csv(byte[] bytes) throws IOException {
        new CsvRows(() -> new ByteArrayInputStream(bytes), FIELDS, CsvWriter.Style.SPREADSHEET, CsvOptions.UNKNOWN)
                .forEach((line, row) -> {});
    }

    /** Jazzer runs in a folder of its own. */
    private static void config(byte[] bytes) throws IOException {
        Config.read(Files.write(Path.of("fuzzed.yaml"), bytes), Map.of());
    }
}
