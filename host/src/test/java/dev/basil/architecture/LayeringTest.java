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
import dev.basil.error.Failure;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The rules find the packages themselves, so a new one needs no entry here. */
class LayeringTest {
    private static final JavaClasses BASIL = importBasil();
    private static final DescribedPredicate<JavaClass> IN_STDLIB =
            DescribedPredicate.describe("are in stdlib", type -> origin(type).equals(origin(BASIL.get(Failure.class))));

    @Test
    void packagesDependOneWay() {
        slices().matching("dev.basil.(*)..").should().beFreeOfCycles().check(BASIL);
    }

    @ParameterizedTest(name = "{0} in {1}")
    @CsvSource({
        "io.undertow.., dev.basil.http..",
        "org.xnio.., dev.basil.http..",
        "org.graalvm.., dev.basil.script..",
        "com.oracle.truffle.., dev.basil.script..",
        "org.yaml.., dev.basil.config..",
        "picocli.., dev.basil.cli..",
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
