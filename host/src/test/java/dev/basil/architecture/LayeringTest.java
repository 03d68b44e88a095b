package dev.basil.architecture;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.ArchConfiguration;
import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.basil.db.drivers.Drivers;
import dev.basil.engine.read.RowReader;
import dev.basil.engine.write.RowWriter;
import dev.basil.model.Table;
import dev.basil.ops.transfer.Import;
import dev.basil.plan.Planner;
import dev.basil.plan.Viewer;
import dev.basil.util.error.Failure;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The rules find the packages themselves, so a new one needs no entry here. */
class LayeringTest {
    private static final JavaClasses BASIL = importBasil();
    private static final DescribedPredicate<JavaClass> IN_STDLIB =
            DescribedPredicate.describe("are in stdlib", type -> origin(type).equals(origin(BASIL.get(Failure.class))));

    /** A group may use only those that are listed before it. */
    private static final List<String> GROUPS = List.of(
            "util",
            "schema",
            "query",
            "model",
            "plan",
            "db",
            "engine",
            "identity",
            "ops",
            "platform",
            "web",
            "runtime",
            "api",
            "app");

    @Test
    void everyClassIsInAGroup() {
        assertThat(packages(BASIL)).map(name -> name.split("\\.")[2]).isSubsetOf(GROUPS);
    }

    @ParameterizedTest
    @FieldSource("GROUPS")
    void aGroupUsesOnlyThoseBeforeIt(String group) {
        List<String> later = GROUPS.subList(GROUPS.indexOf(group) + 1, GROUPS.size());
        noClasses()
                .that()
                .resideInAPackage("dev.basil." + group + "..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        later.stream().map(name -> "dev.basil." + name + "..").toArray(String[]::new))
                .check(BASIL);
    }

    @Test
    void packagesDependOneWay() {
        slices().matching("dev.basil.(**)").should().beFreeOfCycles().check(BASIL);
    }

    @ParameterizedTest
    @ValueSource(strings = {"dev.basil.db.sqlite", "dev.basil.db.postgres"})
    void onlyTheListOfDriversNamesADatabase(String database) {
        noClasses()
                .that()
                .resideOutsideOfPackage(database)
                .and()
                .doNotBelongToAnyOf(Drivers.class)
                .should()
                .dependOnClassesThat()
                .resideInAPackage(database)
                .check(BASIL);
    }

    @Test
    void theProtocolsKnowNothingOfEachOther() {
        slices().matching("dev.basil.api.(*)..").should().notDependOnEachOther().check(BASIL);
    }

    @Test
    void whatServesRequestsReachesRowsOnlyThroughTheService() {
        noClasses()
                .that()
                .resideInAnyPackage(
                        "dev.basil.web..", "dev.basil.runtime..", "dev.basil.api..", "dev.basil.app.server..")
                .should()
                .dependOnClassesThat()
                .belongToAnyOf(RowReader.class, RowWriter.class, Planner.class)
                .check(BASIL);
    }

    @Test
    void onlyTheseClassesBypassTheRules() {
        assertThat(callersOf(Table.class, "bypassingRules"))
                .containsExactlyInAnyOrder(
                        // A script calls unrestricted(), or a bucket is public or its URL is signed.
                        "Model",
                        "BucketHandle",
                        // A rule looks into other tables.
                        "Planner",
                        "LinkResolver",
                        "Reach",
                        "LookupFilter",
                        // A write keeps keys, references and cascades true, whatever its caller can see.
                        "TableWriter",
                        "UpsertConflicts",
                        "ChildWrites",
                        "ParentReference",
                        "CascadingDelete",
                        "WriteErrorLocator",
                        "Counters",
                        "EncryptedDuplicates",
                        "BulkWrite",
                        // A command works on every row.
                        "Import",
                        "Export",
                        "Simulation");
    }

    @Test
    void onlyARestoredExportSkipsTheWriteChecks() {
        assertThat(callersOf(Table.class, "withoutWriteChecks")).containsExactly("Import");
        assertThat(callersOf(Import.class, "unrestricted")).containsExactly("ImportCommand");
    }

    @Test
    void onlyWorkWithoutACallerTakesTheServiceRole() {
        assertThat(callersOf(Viewer.class, "serviceRole"))
                .containsExactlyInAnyOrder(
                        // Top-level code, jobs and commands have no caller.
                        "Invocation",
                        "SiteCommand",
                        // These check or describe rules, and read no rows.
                        "ModelCheck",
                        "PermissionCheck",
                        "DocumentRoutes",
                        "OpenApiCommand");
    }

    private static Set<String> callersOf(Class<?> owner, String method) {
        return BASIL.get(owner).getAccessesToSelf().stream()
                .filter(access -> access.getName().equals(method))
                .map(access -> access.getOriginOwner().getSimpleName())
                .collect(toSet());
    }

    @ParameterizedTest(name = "{0} in {1}")
    @CsvSource({
        "io.undertow.., dev.basil.web.http..",
        "org.xnio.., dev.basil.web.http..",
        "org.graalvm.., dev.basil.runtime.script..",
        "com.oracle.truffle.., dev.basil.runtime.script..",
        "org.yaml.., dev.basil.platform.config..",
        "picocli.., dev.basil.app.cli..",
        "org.sqlite.., dev.basil.db.sqlite..",
        "org.postgresql.., dev.basil.db.postgres..",
        "redis.clients.., dev.basil.app.redis..",
        "io.opentelemetry.., dev.basil.platform.tracing..",
    })
    void aLibraryStaysInItsPackage(String library, String owner) {
        noClasses()
                .that()
                .resideOutsideOfPackage(owner)
                .should()
                .dependOnClassesThat()
                .resideInAPackage(library)
                .check(BASIL);
    }

    @Test
    void theStandardLibraryKnowsNeitherUndertowNorGraal() {
        noClasses()
                .that(IN_STDLIB)
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("io.undertow..", "org.graalvm..")
                .check(BASIL);
    }

    @Test
    void noPackageIsSplitBetweenTheModules() {
        assertThat(packages(BASIL.that(IN_STDLIB)))
                .doesNotContainAnyElementsOf(packages(BASIL.that(DescribedPredicate.not(IN_STDLIB))));
    }

    /** The jar or folder that holds the class. */
    private static String origin(JavaClass type) {
        String uri = type.getSource().orElseThrow().getUri().toString();
        return uri.substring(0, uri.lastIndexOf("dev/basil/"));
    }

    /** The rules need only the names of library classes, and reading those classes is slow. */
    private static JavaClasses importBasil() {
        ArchConfiguration.get().setResolveMissingDependenciesFromClassPath(false);
        return new ClassFileImporter()
                .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
                .importPackages("dev.basil");
    }

    private static Set<String> packages(JavaClasses classes) {
        return classes.stream().map(JavaClass::getPackageName).collect(toSet());
    }
}
