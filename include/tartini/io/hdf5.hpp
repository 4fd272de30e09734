#pragma once

#include <hdf5.h>

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "tartini/io/files.hpp"
#include "tartini/support/numbers.hpp"

namespace tartini::io {

/// Owns an HDF5 identifier of any kind.
class Handle {
 public:
  explicit Handle(hid_t id = H5I_INVALID_HID) : id_(id) {}
  Handle(Handle&& other) noexcept : id_(other.release()) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle();

  operator hid_t() const { return id_; }  // NOLINT(google-explicit-constructor)
  hid_t release() { return std::exchange(id_, H5I_INVALID_HID); }

 private:
  hid_t id_;
};

/// How a C++ type is stored. A complex number is the compound {r, i}, and a bool the enumeration
/// {FALSE, TRUE}, as h5py has them.
template <typename T>
Handle stored_type();
template <>
Handle stored_type<double>();
template <>
Handle stored_type<int>();
template <>
Handle stored_type<std::int64_t>();
template <>
Handle stored_type<Complex>();
template <>
Handle stored_type<bool>();

/// An HDF5 file that one process reads or writes. Every failure is a FileError. The file is not
/// locked, because locks fail on some cluster file systems, and a new file is always renamed into
/// place.
class Hdf5File {
 public:
  /// `header_bytes` at the start of the file are left to the caller.
  static Hdf5File create(const Path& path, int header_bytes = 0);
  static Hdf5File open(const Path& path);
  /// Must be called after writing: only then are all errors known.
  void close();

  [[nodiscard]] bool has(const std::string& name) const;
  [[nodiscard]] bool has_attribute(const std::string& object, const std::string& name) const;
  [[nodiscard]] std::vector<std::string> members(const std::string& group) const;
  [[nodiscard]] std::vector<hsize_t> shape(const std::string& name) const;

  void create_group(const std::string& name);
  /// Groups on the way are created.
  void create_dataset(const std::string& name, const Handle& type,
                      const std::vector<hsize_t>& shape, const std::string& unit);
  void copy_from(const Hdf5File& other, const std::string& name);

  /// Writes or reads whole rows, from the given index of the first dimension on.
  template <typename T>
  void write_rows(const std::string& name, std::int64_t first, std::span<const T> values) {
    transfer(name, stored_type<T>(), first, values.size(), values.data(), nullptr);
  }
  template <typename T>
  void read_rows(const std::string& name, std::int64_t first, std::span<T> values) const {
    transfer(name, stored_type<T>(), first, values.size(), nullptr, values.data());
  }

  /// Writes or reads a whole dataset of one dimension.
  template <typename Container>
  void write(const std::string& name, const Container& values, const std::string& unit) {
    using T = typename Container::value_type;
    create_dataset(name, stored_type<T>(), {static_cast<hsize_t>(values.size())}, unit);
    write_rows<T>(name, 0, std::span(values.data(), values.size()));
  }
  template <typename T>
  [[nodiscard]] std::vector<T> read(const std::string& name) const {
    std::vector<T> values(shape(name).at(0));
    read_rows<T>(name, 0, values);
    return values;
  }

  template <typename T>
  void set_attribute(const std::string& object, const std::string& name, const T& value) {
    write_attribute(object, name, stored_type<T>(), &value);
  }
  void set_text(const std::string& object, const std::string& name, const std::string& text);
  template <typename T>
  [[nodiscard]] T attribute(const std::string& object, const std::string& name) const {
    T value{};
    read_attribute(object, name, stored_type<T>(), &value);
    return value;
  }
  [[nodiscard]] std::string text(const std::string& object, const std::string& name) const;

  /// Throws unless the root's format_version is one that this release reads.
  void require_format(int newest) const;

 private:
  explicit Hdf5File(Path path, bool is_writing) : path_(std::move(path)), is_writing_(is_writing) {}
  hid_t check(hid_t status) const;
  [[nodiscard]] Handle own(hid_t id) const { return Handle(check(id)); }
  [[nodiscard]] Handle link_options() const;
  void transfer(const std::string& name, const Handle& type, std::int64_t first, std::size_t size,
                const void* from, void* to) const;
  void write_attribute(const std::string& object, const std::string& name, const Handle& type,
                       const void* value);
  void read_attribute(const std::string& object, const std::string& name, const Handle& type,
                      void* value) const;

  Path path_;
  bool is_writing_;
  Handle file_;
};

}  // namespace tartini::io
