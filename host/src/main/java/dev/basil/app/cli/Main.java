package dev.basil.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.basil.platform.log.Logs;
import dev.basil.runtime.site.LiveSite;
import dev.basil.util.error.Failure;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The entry point. */
@Command(
        name = "basil",
        description = "Serves a folder of JavaScript files as an HTTP API.",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        versionProvider = Main.Version.class)
public final class Main {
    private static final List<Class<?>> COMMANDS = List.of(
            RunCommand.Dev.class,
            RunCommand.Serve.class,
            InitCommand.class,
            CheckCommand.class,
            RoutesCommand.class,
            UsersCommand.class,
            TokenCommand.class,
            AuthzCommand.class,
            TasksCommand.class,
            MailCommand.class,
            MigrateCommand.class,
            ImportCommand.class,
            ExportCommand.class,
            BackupCommand.class,
            RestoreCommand.class,
            EncryptionCommand.class,
            FilesCommand.class,
            CopyCommand.class,
            OpenApiCommand.class,
            TypesCommand.class,
            TestCommand.class,
            BuildCommand.class,
            TlsCommand.class,
            WarmUpCommand.class);

    private Main() {}

    public static void main(String[] arguments) {
        Logs.start();
        if (arguments.length > 0
                && List.of("dev", "serve").contains(arguments[0])
                && Stream.of(arguments).noneMatch(word -> word.startsWith(RunCommand.Dev.INSPECT))) {
            Preloader.begin();
        }
        System.exit(run(writer(System.out), writer(System.err), arguments));
    }

    /** Runs a command and returns its exit code: 0 on success, 1 if it failed, and 2 for a usage error. */
    public static int run(PrintWriter out, PrintWriter err, String... arguments) {
        return commandLine(arguments.length == 0 ? "" : arguments[0])
                .setOut(out)
                .setErr(err)
                .setExpandAtFiles(false)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setExecutionExceptionHandler((thrown, command, parsed) -> {
                    if (!(thrown instanceof Failure failure)) {
                        throw thrown;
                    }
                    err.println(describe(failure));
                    return 1;
                })
                .execute(arguments);
    }

    /**
     * Registers only the named command, or all of them if the name is unknown. Reading every command's options takes a
     * fifth of a second.
     */
    static CommandLine commandLine(String name) {
        CommandLine line = new CommandLine(new Main());
        COMMANDS.stream()
                .filter(command -> command.getAnnotation(Command.class).name().equals(name))
                .findFirst()
                .<List<Class<?>>>map(List::of)
                .orElse(COMMANDS)
                .forEach(line::addSubcommand);
        return line;
    }

    static String describe(Failure failure) {
        return ("basil: " + LiveSite.summary(failure) + (failure.hint() == null ? "" : ". " + failure.hint()) + "\n"
                        + LiveSite.excerpt(failure))
                .stripTrailing();
    }

    private static PrintWriter writer(PrintStream stream) {
        return new PrintWriter(stream, true, UTF_8);
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {
                "basil " + requireNonNullElse(Main.class.getPackage().getImplementationVersion(), "(unpackaged)")
            };
        }
    }
}
