#include "tartini/io/hdf5.hpp"

#include <fmt/format.h>

#include <cerrno>

#include "tartini/support/error.hpp"

namespace tartini::io {
namespace {

Handle file_access() {
  // After a failed write, HDF5's own clean-up at exit would try the file again, and crash.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  Handle list(H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_file_locking(list, false, true);
  errno = 0;
  return list;
}

Handle text_type() {
  Handle type(H5Tcopy(H5T_C_S1));
  H5Tset_size(type, H5T_VARIABLE);
  H5Tset_cset(type, H5T_CSET_UTF8);
  return type;
}

}  // namespace

Handle::~Handle() {
  if (id_ >= 0) {
    H5Idec_ref(id_);
  }
}

template <>
Handle stored_type<double>() {
  return Handle(H5Tcopy(H5T_NATIVE_DOUBLE));
}

template <>
Handle stored_type<int>() {
  return Handle(H5Tcopy(H5T_NATIVE_INT));
}

template <>
Handle stored_type<std::int64_t>() {
  return Handle(H5Tcopy(H5T_NATIVE_INT64));
}

template <>
Handle stored_type<Complex>() {
  Handle type(H5Tcreate(H5T_COMPOUND, sizeof(Complex)));
  H5Tinsert(type, "r", 0, H5T_NATIVE_DOUBLE);
  H5Tinsert(type, "i", sizeof(double), H5T_NATIVE_DOUBLE);
  return type;
}

template <>
Handle stored_type<bool>() {
  Handle type(H5Tenum_create(H5T_NATIVE_INT8));
  for (const bool value : {false, true}) {
    H5Tenum_insert(type, value ? "TRUE" : "FALSE", &value);
  }
  return type;
}

hid_t Hdf5File::check(hid_t status) const {
  if (status < 0) {
    throw_file_error(path_, is_writing_ ? "write it" : "read it");
  }
  return status;
}

Hdf5File Hdf5File::create(const Path& path, int header_bytes) {
  const Handle access = file_access();
  Hdf5File file(path, true);
  const Handle creation = file.own(H5Pcreate(H5P_FILE_CREATE));
  file.check(H5Pset_userblock(creation, header_bytes));
  file.file_ = file.own(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation, access));
  return file;
}

Hdf5File Hdf5File::open(const Path& path) {
  const Handle access = file_access();
  Hdf5File file(path, false);
  file.file_ = file.own(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access));
  return file;
}

void Hdf5File::close() { check(H5Fclose(file_.release())); }

bool Hdf5File::has(const std::string& name) const {
  // HDF5 fails alike for a missing group on the way and for a file that it cannot read.
  const std::size_t last = name.rfind('/');
  return (last == 0 || last == std::string::npos || has(name.substr(0, last))) &&
         check(H5Lexists(file_, name.c_str(), H5P_DEFAULT)) > 0;
}

bool Hdf5File::has_attribute(const std::string& object, const std::string& name) const {
  return check(H5Aexists_by_name(file_, object.c_str(), name.c_str(), H5P_DEFAULT)) > 0;
}

std::vector<std::string> Hdf5File::members(const std::string& group) const {
  std::vector<std::string> names;
  const auto collect = [](hid_t, const char* name, const H5L_info_t*, void* list) -> herr_t {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
  check(H5Literate_by_name(file_, group.c_str(), H5_INDEX_NAME, H5_ITER_INC, nullptr, collect,
                           &names, H5P_DEFAULT));
  return names;
}

std::vector<hsize_t> Hdf5File::shape(const std::string& name) const {
  const Handle space = own(H5Dget_space(own(H5Dopen2(file_, name.c_str(), H5P_DEFAULT))));
  std::vector<hsize_t> lengths(check(H5Sget_simple_extent_ndims(space)));
  check(H5Sget_simple_extent_dims(space, lengths.data(), nullptr));
  return lengths;
}

Handle Hdf5File::link_options() const {
  Handle list = own(H5Pcreate(H5P_LINK_CREATE));
  check(H5Pset_create_intermediate_group(list, 1));
  return list;
}

void Hdf5File::create_group(const std::string& name) {
  check(H5Gclose(check(H5Gcreate2(file_, name.c_str(), link_options(), H5P_DEFAULT, H5P_DEFAULT))));
}

void Hdf5File::create_dataset(const std::string& name, const Handle& type,
                              const std::vector<hsize_t>& shape, const std::string& unit) {
  const Handle space = own(H5Screate_simple(count(shape), shape.data(), nullptr));
  check(H5Dclose(check(
      H5Dcreate2(file_, name.c_str(), type, space, link_options(), H5P_DEFAULT, H5P_DEFAULT))));
  set_text(name, "unit", unit);
}

void Hdf5File::copy_from(const Hdf5File& other, const std::string& name) {
  check(H5Ocopy(other.file_, name.c_str(), file_, name.c_str(), H5P_DEFAULT, link_options()));
}

void Hdf5File::transfer(const std::string& name, const Handle& type, std::int64_t first,
                        std::size_t size, const void* from, void* to) const {
  if (size == 0) {
    return;
  }
  Handle dataset = own(H5Dopen2(file_, name.c_str(), H5P_DEFAULT));
  std::vector<hsize_t> lengths = shape(name);
  lengths[0] = lengths.size() == 1 ? size : size / lengths[1];
  const std::array<hsize_t, 2> start{static_cast<hsize_t>(first), 0};
  const Handle on_disk = own(H5Dget_space(dataset));
  check(
      H5Sselect_hyperslab(on_disk, H5S_SELECT_SET, start.data(), nullptr, lengths.data(), nullptr));
  const Handle in_memory = own(H5Screate_simple(count(lengths), lengths.data(), nullptr));
  check(from != nullptr ? H5Dwrite(dataset, type, in_memory, on_disk, H5P_DEFAULT, from)
                        : H5Dread(dataset, type, in_memory, on_disk, H5P_DEFAULT, to));
  check(H5Dclose(dataset.release()));  // small writes happen only now
}

void Hdf5File::write_attribute(const std::string& object, const std::string& name,
                               const Handle& type, const void* value) {
  const Handle attribute =
      own(H5Acreate_by_name(file_, object.c_str(), name.c_str(), type, own(H5Screate(H5S_SCALAR)),
                            H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
  check(H5Awrite(attribute, type, value));
}

void Hdf5File::read_attribute(const std::string& object, const std::string& name,
                              const Handle& type, void* value) const {
  check(H5Aread(own(H5Aopen_by_name(file_, object.c_str(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT)),
                type, value));
}

void Hdf5File::set_text(const std::string& object, const std::string& name,
                        const std::string& text) {
  const char* letters = text.c_str();
  write_attribute(object, name, text_type(), static_cast<const void*>(&letters));
}

std::string Hdf5File::text(const std::string& object, const std::string& name) const {
  char* letters = nullptr;
  read_attribute(object, name, text_type(), static_cast<void*>(&letters));
  std::string result = letters != nullptr ? letters : "";
  H5free_memory(letters);
  return result;
}

void Hdf5File::require_format(int newest) const {
  if (const int version = attribute<int>("/", "format_version"); version > newest) {
    throw InputError(fmt::format(
        "{}: it has format version {}, and this release reads up to {}; use Tartini {} or later",
        path_.string(), version, newest, text("/", "code_version")));
  }
}

}  // namespace tartini::io
