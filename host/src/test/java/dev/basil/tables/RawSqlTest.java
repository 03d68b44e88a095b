package dev.basil.tables;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RawSqlTest extends TableScripts {
    @Override
    protected void prepare(TestSite site) {
        declare(site, """
    const Books = table("books", {
      id: schema.id({ format: "serial" }), title: schema.string({ unique: true }), lent: schema.boolean(),
      price: schema.decimal({ scale: 2 }), day: schema.date(), at: schema.datetime(),
      tags: schema.array("string"), extra: schema.object(),
    });
    """);
    }

    @BeforeEach
    void storeTwoBooks() {
        run("db.execute('DELETE FROM books'); Books.insert([{ id: 1, title: 'One', lent: true }, { id: 2, title: 'Two', lent: false }])")
                .expect(200);
    }

    @Test
    void valuesAreBoundByPositionByNameOrInATemplate() {
        gives("db.query('SELECT title FROM books WHERE id = ? AND lent = ?', [2, false])", "[{ title: 'Two' }]");
        gives("db.query('SELECT title FROM books WHERE id = :id', { id: 1 })", "[{ title: 'One' }]");
        gives("db.query`SELECT id FROM books WHERE title = ${'Two'} AND id > ${1}`", "[{ id: 2 }]");
        gives("db.query`SELECT id FROM books WHERE id > ${9}`", "[]");
    }

    @Test
    void textFromAUrlMatchesAnIntegerColumn() {
        run("?id=2", "db.query`SELECT title FROM books WHERE id = ${req.query.id}`")
                .expect(200, "[{ title: 'Two' }]");
    }

    @Test
    void aValueIsNeverSql() {
        gives(
                "const text = \"'; DELETE FROM books; -- ? :a\"; db.execute`UPDATE books SET title = ${text} WHERE id = 1`; [Books.find(1).title === text, Books.count()]",
                "[true, 2]");
    }

    @Test
    void placeholdersInsideStringsAndCommentsAreText() {
        gives(
                "db.query`SELECT '?; :a' AS text, id /* ? */ FROM books WHERE id = ${1} -- :b ?`",
                "[{ text: '?; :a', id: 1 }]");
    }

    @Test
    void aBackslashInAnSqlStringIsJustABackslash() {
        gives(
                "db.query(\"SELECT id FROM books WHERE title LIKE ? ESCAPE '\\\\' AND id > ? AND title <> ''\", ['T%', 0])",
                "[{ id: 2 }]");
    }

    @Test
    void executeCountsTheRowsItChanged() {
        gives(
                "[db.execute('UPDATE books SET lent = ?', [null]), db.execute`DELETE FROM books WHERE id = ${9}`, Books.count({ lent: null })]",
                "[{ affected: 2 }, { affected: 0 }, 2]");
    }

    @Test
    void aStatementThatChangesNoRowsCountsNone() {
        gives(
                "db.execute('UPDATE books SET lent = NULL'); db.execute('CREATE TABLE scratch (a integer)')",
                "{ affected: 0 }");
    }

    @Test
    void queryCanWriteAndReturnRows() {
        gives("db.query`DELETE FROM books WHERE id = ${1} RETURNING title`", "[{ title: 'One' }]");
        gives("ids(Books.all())", "[2]");
    }

    @Test
    void queryReadsEachTypeAsATableCallDoes() {
        String row =
                "{ id: 9007199254740993, title: 'é🌿', lent: true, price: 19.99, day: '2026-01-31', at: '2026-01-31T09:30:00+00:00', tags: ['a'], extra: { a: 1 } }";
        gives(
                "Books.insert(" + row.replace("993", "993n")
                        + "); db.query('SELECT * FROM books WHERE id = ?', [9007199254740993n])",
                "[" + row + "]");
    }

    @Test
    void aDateMatchesTheInstantThatATableCallStored() {
        gives(
                "const at = new Date('2026-01-31T09:30:00Z'); Books.update(1, { at }); db.query`SELECT id FROM books WHERE at = ${at}`",
                "[{ id: 1 }]");
    }

    @Test
    void aLongDecimalIsBoundWithEveryDigit() {
        gives("""
    const { price } = Books.update(1, { price: "12345678901234567.89" });
    db.execute`UPDATE books SET price = ${price} WHERE id = 2`;
    Books.find(2, { select: "price" })""", "{ price: 12345678901234567.89 }");
    }

    @Test
    void undefinedAndMissingValuesAreErrors() {
        throwsError("db.query`SELECT id FROM books WHERE id = ${undefined}`", "undefined");
        run("db.execute('DELETE FROM books WHERE id = ? OR id = ?', [1])").expect(500);
        run("db.execute('UPDATE books SET title = ?')").expect(500);
        gives("Books.all({ select: 'title' })", "[{ title: 'One' }, { title: 'Two' }]");
    }

    @Test
    void aViolationIsAConflict() {
        run("db.execute`UPDATE books SET title = ${'One'} WHERE id = 2`").expect(409);
    }

    @Test
    void badSqlIsA500ThatHoldsNoSql() {
        run("db.query('SELECT hidden FROM books')").expectError(500, "Internal server error");
        run("db.execute('DELEET FROM books')").expectError(500, "Internal server error");
    }

    @Test
    void severalStatementsAreAtomic() {
        run("db.execute(\"DELETE FROM books WHERE id = 1; INSERT INTO books (id, title) VALUES (3, 'Two')\")")
                .expect(409);
        gives("ids(Books.all())", "[1, 2]");
    }

    @Test
    void anArrayIsTheListOfAnIn() {
        gives(
                "ids(db.query`SELECT id FROM books WHERE id > ${0} AND id in (${[2, 1, 9]}) AND title <> ${''} ORDER BY id`)",
                "[1, 2]");
        gives(
                "ids(db.query('SELECT id FROM books WHERE title NOT IN ( :titles ) -- in (?)', { titles: ['One'] }))",
                "[2]");
        gives("ids(db.query`SELECT id FROM books WHERE id IN ${[2]}`)", "[2]");
        gives("ids(db.query`SELECT id FROM books WHERE id IN (${new Int32Array([2, 7])})`)", "[2]");
        gives("ids(db.query`SELECT id FROM books WHERE id IN (${[]})`)", "[]");
        gives("db.execute`DELETE FROM books WHERE id NOT IN (${[]})`", "{ affected: 2 }");
    }

    @Test
    void aListThatCannotBeExpandedIsRefused() {
        throwsError("db.query`SELECT id FROM books WHERE id IN (9, ${[1, 2]})`", "must be the whole list");
        throwsError("db.query`SELECT id FROM books WHERE id IN (${[[1, 2]]})`", "cannot hold an array");
        throwsError("db.query`SELECT id FROM books WHERE id IN (${[1]}, abs(3))`", "must be the whole list");
        throwsError("db.query`SELECT id FROM books WHERE id IN ((${[1]}))`", "must be the whole list");
    }

    @Test
    void bytesAreStoredAsBytes() {
        site.sql("CREATE TABLE blobs (data " + (backend == Backend.SQLITE ? "blob" : "bytea") + ")");
        run("const bytes = new Uint8Array([1, 2, 255]); db.execute`INSERT INTO blobs VALUES (${bytes}), (${bytes.buffer})`")
                .expect(200);
        assertThat(site.column("SELECT length(data) FROM blobs")).containsExactly("3", "3");
        gives(
                "db.query`SELECT count(*) AS n FROM blobs WHERE data IN (${[new Uint8Array([1, 2, 255])]})`",
                "[{ n: 2 }]");
    }
}
