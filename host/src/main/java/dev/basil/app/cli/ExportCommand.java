package dev.basil.app.cli;

import static java.util.Objects.requireNonNullElse;

import dev.basil.ops.transfer.Export;
import dev.basil.util.error.ErrorCode;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "export", description = "Write a table's rows as CSV, JSON or NDJSON.")
final class ExportCommand extends SiteCommand {
    @Parameters(index = "0", paramLabel = "TABLE")
    String table;

    @Parameters(index = "1", arity = "0..1", paramLabel = "FILE", description = "Default: standard output.")
    @Nullable
    Path target;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "FILE",
            description = "The same as FILE.")
    @Nullable
    Path output;

    @Option(names = "--format", description = "csv, json or ndjson (default: as the file's name shows, else csv).")
    Export.@Nullable Format format;

    @Override
    public void run() {
        Path chosen = target != null ? target : output;
        Export.Format form = requireNonNullElse(format, Export.Format.of(String.valueOf(chosen)));
        withTables(reader -> {
            Export export = new Export(reader, reader.model().tableOrResource(table));
            if (chosen != null) {
                long count = toFile(export, form, chosen.toAbsolutePath());
                // A target that is not a regular file may be standard output itself, so report on standard error.
                (Files.isRegularFile(chosen) ? out() : err())
                        .println("Exported " + count + (count == 1 ? " row" : " rows") + " to " + chosen);
                return;
            }
            export.run(form, out(), rows -> {});
            if (out().checkError()) {
                throw ErrorCode.SITE.failure("Standard output did not take all the rows");
            }
        });
    }

    private long toFile(Export export, Export.Format form, Path path) {
        try {
            if (!Files.exists(path)) {
                return replace(export, form, path);
            }
            return Files.isRegularFile(path) ? replace(export, form, path.toRealPath()) : write(export, form, path);
        } catch (IOException e) {
            throw ErrorCode.SITE.failure("Cannot write " + path + ": "
                    + (e instanceof NoSuchFileException ? "its folder does not exist" : e.getMessage()));
        }
    }

    /** Writes to a temporary file first, so that an existing file is only ever replaced by a complete export. */
    private long replace(Export export, Export.Format form, Path path) throws IOException {
        Path pending = path.resolveSibling(path.getFileName() + ".part");
        try {
            long count = write(export, form, pending);
            Files.move(pending, path, StandardCopyOption.REPLACE_EXISTING);
            return count;
        } finally {
            pending.toFile().delete();
        }
    }

    private long write(Export export, Export.Format form, Path path) throws IOException {
        try (Progress progress = new Progress(err());
                Writer writer = Files.newBufferedWriter(path)) {
            return export.run(form, writer, progress);
        }
    }
}
