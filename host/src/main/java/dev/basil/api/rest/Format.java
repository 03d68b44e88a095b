package dev.basil.api.rest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.engine.read.Page;
import dev.basil.ops.rowfile.CsvWriter;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import dev.basil.web.http.MediaType;
import dev.basil.web.http.Response;
import dev.basil.web.route.RestProtocol;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The response formats for rows. */
enum Format {
    JSON(MediaType.JSON),
    STRIPPED("application/vnd.pgrst.array+json;nulls=stripped"),
    OBJECT("application/vnd.pgrst.object+json"),
    STRIPPED_OBJECT("application/vnd.pgrst.object+json;nulls=stripped"),
    CSV(MediaType.CSV),
    NDJSON("application/x-ndjson"),
    GEOJSON("application/geo+json");

    private final String contentType;

    Format(String mediaType) {
        this.contentType = mediaType + "; charset=utf-8";
    }

    /** @throws Failure 406 if the {@code Accept} header allows none of the formats */
    static Format negotiate(String accept) {
        if (accept.isBlank() || accept.equals("*/*") || accept.equals(MediaType.JSON)) {
            return JSON;
        }
        List<MediaType> choices = MediaType.choices(accept);
        return choices.stream()
                .filter(choice -> choice.quality() > 0)
                .flatMap(choice -> Stream.ofNullable(of(choice)))
                .findFirst()
                .orElseThrow(() -> ErrorCode.NOT_ACCEPTABLE.failure("None of these media types are available: "
                        + choices.stream().map(MediaType::name).collect(joining(", "))));
    }

    String contentType() {
        return contentType;
    }

    boolean isSingular() {
        return this == OBJECT || this == STRIPPED_OBJECT;
    }

    /** @throws Failure 406 if this format holds a single row and the count is not one */
    void checkCount(long rows) {
        if (isSingular() && rows != 1) {
            throw ErrorCode.NOT_SINGULAR
                    .failure("Cannot coerce the result to a single JSON object")
                    .withDetails("The result contains " + rows + " rows");
        }
    }

    Response render(Page page, RestProtocol protocol) {
        checkCount(page.rows().size());
        return Response.of(
                200,
                contentType,
                switch (this) {
                    case JSON -> page.json();
                    case STRIPPED -> stripped(page.json());
                    case OBJECT -> page.rows().get(0);
                    case STRIPPED_OBJECT -> stripped(page.rows().get(0));
                    case CSV -> csv(page, protocol);
                    case NDJSON -> lines(page);
                    case GEOJSON -> features(page);
                });
    }

    /** Like {@link #render}, but for a URL that names one row, which JSON sends without an enclosing array. */
    Response renderOne(Page page, RestProtocol protocol) {
        return switch (this) {
            case JSON -> Response.json(200, page.rows().get(0));
            case STRIPPED -> STRIPPED_OBJECT.render(page, protocol);
            default -> render(page, protocol);
        };
    }

    /**
     * Writes a row as one line of NDJSON, replacing its line breaks with spaces. That is safe because a line break in
     * JSON can only be white space. PostgreSQL puts them between the items of an embed.
     */
    static void writeLine(byte[] row, OutputStream out) {
        for (int i = 0; i < row.length; i++) {
            row[i] = row[i] == '\n' || row[i] == '\r' ? (byte) ' ' : row[i];
        }
        try {
            out.write(row);
            out.write('\n');
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static @Nullable Format of(MediaType type) {
        boolean stripped = "stripped".equalsIgnoreCase(type.parameters().get("nulls"));
        return switch (type.name()) {
            case "*/*", "application/*", MediaType.JSON -> JSON;
            case "application/vnd.pgrst.array+json", "application/vnd.pgrst.array" -> stripped ? STRIPPED : JSON;
            case "application/vnd.pgrst.object+json", "application/vnd.pgrst.object" ->
                stripped ? STRIPPED_OBJECT : OBJECT;
            case MediaType.CSV, "text/*" -> CSV;
            case "application/x-ndjson", "application/ndjson", "application/jsonl" -> NDJSON;
            case "application/geo+json" -> GEOJSON;
            default -> null;
        };
    }

    private static byte[] lines(Page page) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        page.rows().forEach(row -> writeLine(row, out));
        return out.toByteArray();
    }

    /** Renders GeoJSON. Each row becomes a feature, whose geometry is the first column that holds one. */
    private static byte[] features(Page page) {
        List<ObjectNode> rows = page.parsed();
        Optional<String> geometryColumn = page.keys().stream()
                .filter(key -> rows.stream()
                        .anyMatch(row -> row.path(key).has("type")
                                && (row.path(key).has("coordinates")
                                        || row.path(key).has("geometries"))))
                .findFirst();
        ObjectNode collection = Json.object().put("type", "FeatureCollection");
        ArrayNode features = collection.putArray("features");
        rows.forEach(row -> features.addObject()
                .put("type", "Feature")
                .<ObjectNode>set("geometry", geometryColumn.map(row::remove).orElse(null))
                .set("properties", row));
        return Json.bytes(collection);
    }

    private static byte[] csv(Page page, RestProtocol protocol) {
        CsvWriter writer = new CsvWriter(
                page.keys(),
                protocol == RestProtocol.POSTGREST ? CsvWriter.Style.POSTGREST : CsvWriter.Style.SPREADSHEET);
        return Stream.concat(
                        Stream.of(writer.header()),
                        page.rows().stream().map(Json::parse).map(writer::line))
                .collect(joining("\n", "", protocol == RestProtocol.POSTGREST ? "" : "\n"))
                .getBytes(UTF_8);
    }

    private static byte[] stripped(byte[] json) {
        return Json.bytes(withoutNulls(Json.parse(json)));
    }

    private static JsonNode withoutNulls(JsonNode json) {
        if (json instanceof ObjectNode object) {
            object.properties().removeIf(member -> member.getValue().isNull());
        }
        json.forEach(Format::withoutNulls);
        return json;
    }
}
