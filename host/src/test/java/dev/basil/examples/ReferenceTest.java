package dev.basil.examples;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.testing.Backend;
import dev.basil.testing.ManualPage;
import dev.basil.testing.TestSite;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.FieldError;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds the manual's lists of error codes and of the JavaScript API to the code. */
class ReferenceTest {
    private final ManualPage errors = ManualPage.named("reference/errors.md");

    @Test
    void everyErrorIsListedWithItsStatus() {
        List<String> listed = errors.rows("| Code | Status |").stream()
                .flatMap(row -> ManualPage.code(row.get(0)).stream()
                        .flatMap(code -> Stream.of(row.get(1).split(", "))
                                .map(status -> code + " "
                                        + (status.equals("That status") ? code.replace("BASIL", "") : status))))
                .toList();

        assertThat(Stream.of(ErrorCode.values()).map(code -> code.failure("")))
                .map(failure -> failure.code() + " " + failure.status())
                .isSubsetOf(listed);
    }

    @Test
    void theValidationCodesAreExactlyThoseListed() {
        assertThat(errors.rows("| Code | The value |"))
                .flatMap(row -> ManualPage.code(row.get(0)))
                .containsExactlyInAnyOrderElementsOf(
                        Stream.of(FieldError.Code.values()).map(Enum::name).toList());
    }

    @Test
    void everyExportAndEveryMemberIsListed() {
        String listed = String.join(
                " ",
                ManualPage.code(ManualPage.named("reference/api.md")
                        .text()
                        .replaceAll("``html.*``", "")
                        .replace("```", "`")));
        try (TestSite site = new TestSite(Backend.SQLITE)) {
            // The members of op are the operators, which have a page of their own.
            site.file("sites/api/names.js", """
                    import * as basil from "basil";
                    export const get = () => Object.entries(basil).flatMap(([name, value]) => [name, ...(name === "op" ? [] : Object.keys(value))]);
                    """);

            assertThat(site.start().as("ann").get("/api/names").expect(200).json())
                    .hasSizeGreaterThan(60)
                    .map(JsonNode::asText)
                    .filteredOn(name -> !List.of(listed.split("\\W+")).contains(name))
                    .isEmpty();
        }
    }
}
