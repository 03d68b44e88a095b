package dev.basil.app.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.basil.ops.rowfile.ByteSource;
import dev.basil.ops.rowfile.CsvOptions;
import dev.basil.ops.rowfile.CsvRows;
import dev.basil.ops.rowfile.CsvWriter;
import dev.basil.ops.rowfile.JsonRows;
import dev.basil.ops.transfer.Export;
import dev.basil.ops.transfer.Import;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Folders;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "import", description = "Add the rows of a CSV, JSON or NDJSON file to a table: all of them, or none.")
final class ImportCommand extends SiteCommand {
    private static final int SNIFFED_BYTES = 256;

    @Parameters(index = "0", paramLabel = "TABLE")
    String table;

    @Parameters(index = "1", paramLabel = "FILE", description = "The file, or - for standard input.")
    Path source;

    @Option(names = "--format", description = "csv, json or ndjson (default: as the file's name or start shows).")
    Export.@Nullable Format format;

    @Option(names = "--upsert", description = "Update the rows whose keys are stored already.")
    boolean merge;

    @Option(
            names = {"--charset", "--encoding"},
            description = "Such as windows-1250 (default: as marked, else UTF-8, else Windows-1252).")
    @Nullable
    String charset;

    @Option(names = "--delimiter", description = "comma, semicolon, tab or pipe (default: as the header shows).")
    @Nullable
    String delimiter;

    @Option(names = "--decimal", description = "point or comma (default: as the numbers show).")
    @Nullable
    String decimal;

    @Option(names = "--dates", description = "dmy or mdy (default: as the dates show).")
    @Nullable
    String dates;

    @Override
    public void run() {
        boolean piped = source.toString().equals("-");
        if (!piped && (!Files.exists(source) || Files.isDirectory(source))) {
            throw ErrorCode.SITE.failure("There is no file " + source);
        }
        Path spool = Folders.temporary();
        try {
            // The rows are read more than once, which a pipe does not allow.
            Path copy = spool.resolve("rows");
            if (piped || !Files.isRegularFile(source)) {
                try (InputStream input = piped ? System.in : Files.newInputStream(source)) {
                    Files.copy(input, copy);
                }
            }
            Path rows = Files.exists(copy) ? copy : source;
            load(() -> Files.newInputStream(rows));
        } catch (IOException e) {
            throw ErrorCode.SITE.failure("Cannot read " + source + ": " + e.getMessage());
        } finally {
            Folders.delete(spool);
        }
    }

    private void load(ByteSource bytes) throws IOException {
        boolean json = isJson(bytes);
        withTables(reader -> {
            Import work = new Import(reader, reader.model().tableOrResource(table), merge);
            try (Progress progress = new Progress(err())) {
                long count = work.run(
                        json
                                ? new JsonRows(bytes, csvOptions())
                                : new CsvRows(bytes, work.fields(), CsvWriter.Style.SPREADSHEET, csvOptions()),
                        progress);
                progress.clear();
                out().println("Imported " + count + (count == 1 ? " row" : " rows") + " into " + table);
            } catch (Failure failure) {
                throw ErrorCode.SITE
                        .failure("Nothing was imported from " + source + ". "
                                + failure.message().replaceAll("\\b(charset|decimal|dates)=", "--$1="))
                        .withHint(failure.hint());
            }
        });
    }

    private boolean isJson(ByteSource bytes) throws IOException {
        try (InputStream start = bytes.open()) {
            String text = new String(start.readNBytes(SNIFFED_BYTES), ISO_8859_1).replaceAll("[^!-~]", "");
            if (text.startsWith("PK") && text.matches(".*(Content_Types|mimetype|xl/|_rels).*")) {
                throw ErrorCode.SITE.failure(source + " is a workbook. Save it as CSV first.");
            }
            return format != null
                    ? format != Export.Format.CSV
                    : Export.Format.of(source.toString()) != Export.Format.CSV || text.matches("(\\[?\\{\"|\\[]).*");
        }
    }

    private CsvOptions csvOptions() {
        Map<String, String> given = new HashMap<>();
        Optional.ofNullable(charset).ifPresent(value -> given.put("charset", value));
        Optional.ofNullable(delimiter).ifPresent(value -> given.put("delimiter", value));
        Optional.ofNullable(decimal).ifPresent(value -> given.put("decimal", value));
        Optional.ofNullable(dates).ifPresent(value -> given.put("dates", value));
        return CsvOptions.of(given);
    }
}
