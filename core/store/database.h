#pragma once

#include <concepts>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

struct sqlite3;
struct sqlite3_stmt;

// SQLite with ownership and exceptions. Every failure is an Error that names the file.
namespace monro::store {

using Blob = std::span<const unsigned char>;

class Database {
public:
    enum class Access : std::uint8_t { Read, Write };

    /// The file must exist.
    Database(std::filesystem::path path, Access access);

    void execute(const std::string& sql) const;
    /// The first column of the first row; NaN for NULL or no row.
    [[nodiscard]] double number(const std::string& sql) const;
    /// Whether the file starts as a database does, however damaged the rest is.
    [[nodiscard]] bool has_header() const;
    /// Of the main file, without its log. Empty unless all of them are there.
    [[nodiscard]] std::vector<unsigned char> read_bytes(std::int64_t offset,
                                                        std::size_t size) const;
    /// Turns the write-ahead log on and opens a transaction.
    void begin_writing() const;
    /// Drops what is uncommitted and folds the write-ahead log into the file, unless it is in use.
    void leave_wal() const;

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    [[noreturn]] void fail(std::string_view cause) const;

private:
    friend class Statement;

    std::filesystem::path path_;
    std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

/// NaN is stored as NULL, and NULL is read as NaN.
class Statement {
public:
    Statement(const Database& database, const std::string& sql);

    /// Starts afresh with these as the first parameters.
    template <class... Values>
    Statement& with(const Values&... values) {
        reset();
        (add(values), ...);
        return *this;
    }
    /// Each sets the next parameter.
    void add(double value);
    void add(std::string_view text);
    void add(Blob bytes);
    void add(const std::optional<std::size_t>& value);
    void add(std::integral auto value) { add_integer(static_cast<std::int64_t>(value)); }

    /// Runs to the next row. False when there is none.
    bool step();

    [[nodiscard]] bool is_null(int column) const;
    [[nodiscard]] double real(int column) const;
    [[nodiscard]] std::int64_t integer(int column) const;
    [[nodiscard]] std::size_t index(int column) const;
    [[nodiscard]] std::string text(int column) const;
    /// Valid until the next step.
    [[nodiscard]] Blob blob(int column) const;

private:
    void reset();
    void add_integer(std::int64_t value);
    void check(int status) const;

    const Database* database_;
    std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_;
    int parameter_ = 0;
};

/// A name as an SQL identifier.
[[nodiscard]] std::string sql_name(std::string_view name);

}  // namespace monro::store
