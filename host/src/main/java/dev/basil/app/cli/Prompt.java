package dev.basil.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.io.BufferedReader;
import java.io.Console;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.util.Optional;

/** Asks the person at the terminal, or reads a line that was piped in. */
final class Prompt {
    private Prompt() {}

    /** Reads a line without echoing it. Returns an empty string at the end of the input. */
    @SuppressWarnings("SystemConsoleNull") // It is null without a terminal on JDK 17, and again from JDK 25.
    static String secret(String question) {
        Console console = System.console();
        char[] typed = console == null ? null : console.readPassword("%s", question);
        return typed != null ? new String(typed) : line();
    }

    /** Returns the answer, or empty if there is no terminal or its input has ended. */
    @SuppressWarnings("SystemConsoleNull") // It is null without a terminal on JDK 17, and again from JDK 25.
    static Optional<String> atTerminal(String question) {
        return Optional.ofNullable(System.console()).map(console -> console.readLine("%s", question));
    }

    static String line() {
        try {
            return requireNonNullElse(new BufferedReader(new InputStreamReader(System.in, UTF_8)).readLine(), "");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
