package dev.basil.ops.backup;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.Database;
import dev.basil.schema.catalog.Relation;
import dev.basil.schema.catalog.Timestamps;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Decoding;
import dev.basil.util.text.Folders;
import dev.basil.util.text.Json;
import dev.basil.util.text.Secrets;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.DigestInputStream;
import java.util.HexFormat;
import java.util.Map;
import java.util.TreeMap;

/** A backup in a folder. The manifest is written last, so a folder without one holds no backup. */
public record Backup(Path folder) {
    private static final String MANIFEST = "manifest.json";
    private static final int FORMAT = 1;

    public boolean exists() {
        return Files.exists(folder.resolve(MANIFEST));
    }

    /** @throws Failure if the folder holds anything already */
    public void take(Database database) {
        if (!Folders.isMissingOrEmpty(folder)) {
            throw ErrorCode.SITE.failure(folder + " is not empty; give a new folder for each backup");
        }
        Path file = folder.resolve(database.archive().fileName()).toAbsolutePath();
        try {
            Files.createDirectories(folder);
            // The copy holds password hashes, and a temporary file is readable by its owner alone.
            Files.move(Files.createTempFile(folder, "copy", ""), file);
            try {
                database.archive().save(file);
            } catch (Failure failure) {
                Files.delete(file);
                throw failure;
            }
            ObjectNode manifest = Json.object()
                    .put("format", FORMAT)
                    .put("database", database.name())
                    .put("created_at", Timestamps.now(database.clock()));
            manifest.putObject("files")
                    .putObject(database.archive().fileName())
                    .put("bytes", Files.size(file))
                    .put("sha256", checksum(file));
            Files.writeString(folder.resolve(MANIFEST), manifest.toPrettyString() + "\n");
        } catch (IOException e) {
            throw ErrorCode.UNAVAILABLE.failure("Cannot write the backup in " + folder + ": " + e.getMessage());
        }
    }

    /** Restores the backup to a scratch database, and returns the number of rows that each table has there. */
    public Map<String, String> verify(Database like) {
        check(like);
        try (Database.Scratch scratch = like.scratch();
                Database copy = scratch.open()) {
            restore(copy);
            Map<String, String> rows = new TreeMap<>();
            copy.session().readCatalog().relations().stream()
                    .filter(relation -> !relation.view())
                    .map(Relation::name)
                    .forEach(table -> rows.put(
                            table.name(),
                            copy.session()
                                    .select("SELECT count(*) AS n FROM "
                                            + copy.dialect().table(table).text())
                                    .get(0)
                                    .path("n")
                                    .asText()));
            return rows;
        }
    }

    public void restore(Database database) {
        database.archive().load(folder.resolve(database.archive().fileName()).toAbsolutePath());
    }

    /**
     * Checks the backup, and returns the time at which it was taken.
     *
     * @throws Failure unless it is intact, and of the same kind of database as {@code like}
     */
    public String check(Database like) {
        try {
            JsonNode manifest = Json.tryParse(Decoding.file(folder.resolve(MANIFEST)))
                    .filter(json -> json.path("format").isInt())
                    .orElseThrow(() -> refusal("has a damaged manifest"));
            if (manifest.path("format").intValue() > FORMAT) {
                throw refusal("was made by a newer Basil");
            }
            if (!manifest.path("database").asText().equals(like.name())) {
                throw refusal("is of " + manifest.path("database").asText() + ", and the site uses " + like.name()
                        + ". Use basil copy to move a site between the two.");
            }
            String name = like.archive().fileName();
            if (!checksum(folder.resolve(name))
                    .equals(manifest.path("files").path(name).path("sha256").asText())) {
                throw refusal("is damaged: the checksum of " + name + " differs from the manifest's");
            }
            return manifest.path("created_at").asText();
        } catch (NoSuchFileException e) {
            throw refusal("lacks " + Path.of(e.getFile()).getFileName());
        } catch (IOException e) {
            throw refusal("cannot be read: " + e.getMessage());
        }
    }

    private Failure refusal(String complaint) {
        return ErrorCode.SITE.failure("The backup in " + folder + " " + complaint);
    }

    private static String checksum(Path file) throws IOException {
        try (DigestInputStream bytes = new DigestInputStream(Files.newInputStream(file), Secrets.sha256())) {
            bytes.transferTo(OutputStream.nullOutputStream());
            return HexFormat.of().formatHex(bytes.getMessageDigest().digest());
        }
    }
}
