package dev.basil.ops.rowfile;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.basil.schema.field.Field;
import dev.basil.schema.field.FieldType;
import dev.basil.util.error.Failure;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CsvRowsTest {
    private static final Map<String, Field> FIELDS = Map.of(
            "name", Field.of("name", FieldType.Plain.STRING, false),
            "price", Field.of("price", new FieldType.Decimal(2), false),
            "count", Field.of("count", FieldType.Plain.INTEGER, false),
            "sold_on", Field.of("sold_on", FieldType.Plain.DATE, false));
    private static final String ROW = "{\"name\":\"Café\",\"price\":\"1234.50\",\"sold_on\":\"2024-03-25\"}";

    @ParameterizedTest
    @ValueSource(
            strings = {
                "name,price,sold_on\nCafé,1234.50,2024-03-25",
                "\uFEFFNAME,Price,Sold On\r\n\r\nCafé,\"1,234.50\",3/25/2024\r\n,,\r\n",
                "Sales, 2024\n\nname;price;sold_on;\nCafé;1.234,50;25.03.2024;\n",
                "sep=;\nname;price;sold_on\nCafé;1 234,50;25-Mar-2024\n",
                "name\tprice\tsold_on\rCafé\t1234,50\t2024/3/25 00:00\r",
                "name, price, sold_on\nCafé, 1234.50, \"March 25, 2024\"\n"
            })
    void everySpellingGivesTheSameRow(String text) throws IOException {
        assertThat(read(text.getBytes(UTF_8))).containsExactly(ROW);
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-16", "x-UTF-16LE-BOM", "UTF-16LE", "windows-1252"})
    void everyCharsetGivesTheSameRow(String charset) throws IOException {
        assertThat(read("name,price,sold_on\nCafé,1234.50,2024-03-25".getBytes(Charset.forName(charset))))
                .containsExactly(ROW);
    }

    @Test
    void aPairOfQuotesIsEmptyTextOrElseNull() throws IOException {
        assertThat(read("name,price,sold_on\n\"\",\"1\",\"\"".getBytes(UTF_8)))
                .containsExactly("{\"name\":\"\",\"price\":\"1\",\"sold_on\":null}");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            name;price/a;1,234           | Line 2, price: "1,234" could have a decimal mark or a thousands separator
            sold_on/1-2-2024             | Line 2, sold_on: "1-2-2024" could have its day or its month first
            sold_on/13-2-2024/2-13-2024  | have both the day and the month first
            sold_on/25-3-24              | does not say its century
            name,Name/a,b                | The header on line 1 names "name" twice
            name/a/"b                    | Line 3 is not valid CSV
            """)
    void whatIsAmbiguousOrMalformedIsNamed(String lines, String message) {
        assertThatThrownBy(() -> read(lines.replace('/', '\n').getBytes(UTF_8)))
                .isInstanceOf(Failure.class)
                .hasMessageContaining(message);
    }

    @Property(seed = "6", tries = 1000)
    void anyBytesGiveRowsOrAFailure(@ForAll("files") byte[] file, @ForAll CsvWriter.Style style) {
        assertThat(catchThrowable(() -> read(file, style)))
                .satisfiesAnyOf(
                        thrown -> assertThat(thrown).isNull(),
                        thrown -> assertThat(thrown).isInstanceOf(Failure.class));
    }

    @Provide
    Arbitrary<byte[]> files() {
        Arbitrary<String> header = Arbitraries.of(
                "", "price\n", "sold_on\n", "count\n", "name,price,sold_on\n", "count;sold_on\n", "\u00FF\u00FE");
        Arbitrary<String> piece = Arbitraries.oneOf(
                Arbitraries.of(
                        ",",
                        ";",
                        "\"",
                        "\n",
                        "\r",
                        "\t",
                        " ",
                        "'",
                        "=",
                        "-",
                        ".",
                        "/",
                        "(",
                        ")",
                        "e",
                        "1",
                        "13",
                        "000",
                        "2024",
                        "1/2/2024",
                        "2024-01-02",
                        "Mar",
                        " 25:61",
                        "pm",
                        "NULL"),
                Arbitraries.strings().withCharRange('\0', '\u00FF').ofMaxLength(2));
        return Combinators.combine(header, piece.list().ofMaxSize(12))
                .as((start, rest) -> (start + String.join("", rest)).getBytes(ISO_8859_1));
    }

    private static List<String> read(byte[] file) throws IOException {
        return read(file, CsvWriter.Style.SPREADSHEET);
    }

    private static List<String> read(byte[] file, CsvWriter.Style style) throws IOException {
        List<String> rows = new ArrayList<>();
        new CsvRows(() -> new ByteArrayInputStream(file), FIELDS, style, CsvOptions.UNKNOWN)
                .forEach((line, row) -> rows.add(row.toString()));
        return rows;
    }
}
