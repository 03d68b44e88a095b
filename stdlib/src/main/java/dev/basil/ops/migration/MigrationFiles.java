package dev.basil.ops.migration;

import java.io.Reader;
import java.io.StringReader;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;
import org.flywaydb.core.api.ResourceProvider;
import org.flywaydb.core.api.resource.LoadableResource;
import org.jspecify.annotations.Nullable;

/**
 * Gives Flyway the migration files as Basil decodes them, so that their encoding and line endings do not affect their
 * checksums.
 */
record MigrationFiles(List<Path> files) implements ResourceProvider {
    @Override
    public @Nullable LoadableResource getResource(String name) {
        return null;
    }

    @Override
    public Collection<LoadableResource> getResources(String prefix, String[] suffixes) {
        return files.stream()
                .<LoadableResource>map(Script::new)
                .filter(script -> script.getFilename().startsWith(prefix)
                        && Stream.of(suffixes).anyMatch(script.getFilename()::endsWith))
                .toList();
    }

    private static final class Script extends LoadableResource {
        private final Path file;

        Script(Path file) {
            this.file = file;
        }

        @Override
        public Reader read() {
            return new StringReader(Migrations.read(file));
        }

        @Override
        public String getAbsolutePath() {
            return getFilename();
        }

        @Override
        public String getAbsolutePathOnDisk() {
            return file.toString();
        }

        @Override
        public String getFilename() {
            return String.valueOf(file.getFileName());
        }

        @Override
        public String getRelativePath() {
            return getFilename();
        }
    }
}
