package dev.basil.platform.log;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Lines that are kept in numbered files, of which the oldest are deleted to stay within a size.
 *
 * <p>Logback's rolling appender is not used because it writes one event at a time, and a request's line bypasses the logger.
 */
final class RotatingFiles {
    private static final int MIN_FILES = 4;
    private static final int MAX_FILE_BYTES = 4 << 20;

    private final Path folder;
    private final String name;
    private final Pattern ownFile;
    private final int fileBytes;
    private final int maxFiles;

    RotatingFiles(Path folder, String name, int maxBytes) {
        this.folder = folder;
        this.name = name;
        this.ownFile = Pattern.compile(name + "-\\d{12}\\.jsonl");
        this.fileBytes = Math.max(1, Math.min(MAX_FILE_BYTES, maxBytes / MIN_FILES));
        this.maxFiles = maxBytes / fileBytes;
    }

    /** Appends whole lines. One that is longer than a file is dropped. */
    void append(ByteBuffer lines) throws IOException {
        List<Path> files = newestFirst();
        long number = files.isEmpty() ? 1 : numberOf(files.get(0));
        long room = fileBytes - file(number).toFile().length();
        for (int start = 0; start < lines.limit(); ) {
            int end = endOfLines(lines, start, room);
            if (end > start) {
                try (OutputStream out = Files.newOutputStream(file(number), CREATE, APPEND)) {
                    out.write(lines.array(), lines.arrayOffset() + start, end - start);
                }
                room -= end - start;
                start = end;
            } else if (room < fileBytes) {
                number++;
                room = fileBytes;
            } else {
                start = endOfFirstLine(lines, start);
            }
        }
        for (Path old : newestFirst().stream().skip(maxFiles).toList()) {
            Files.deleteIfExists(old);
        }
    }

    /** Returns the lines, newest first. Each file is read when the stream reaches it. */
    Stream<String> lines() throws IOException {
        return newestFirst().stream().flatMap(RotatingFiles::reversedLines);
    }

    private List<Path> newestFirst() throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.filter(file ->
                            ownFile.matcher(file.getFileName().toString()).matches())
                    .sorted(Comparator.reverseOrder())
                    .toList();
        } catch (NoSuchFileException e) {
            return List.of();
        }
    }

    private Path file(long number) {
        return folder.resolve(String.format(Locale.ROOT, "%s-%012d.jsonl", name, number));
    }

    private static long numberOf(Path file) {
        return Long.parseLong(file.getFileName().toString().replaceAll("\\D", ""));
    }

    /** Returns the end of the last line that fits in the room, or {@code start} if none does. */
    private static int endOfLines(ByteBuffer lines, int start, long room) {
        int end = (int) Math.min(lines.limit(), start + Math.max(0, room));
        while (end > start && lines.get(end - 1) != '\n') {
            end--;
        }
        return end;
    }

    private static int endOfFirstLine(ByteBuffer lines, int start) {
        int end = start + 1;
        while (end < lines.limit() && lines.get(end - 1) != '\n') {
            end++;
        }
        return end;
    }

    private static Stream<String> reversedLines(Path file) {
        try {
            List<String> lines = new ArrayList<>(
                    new String(Files.readAllBytes(file), UTF_8).lines().toList());
            Collections.reverse(lines);
            return lines.stream();
        } catch (NoSuchFileException rotatedAway) {
            return Stream.empty();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
