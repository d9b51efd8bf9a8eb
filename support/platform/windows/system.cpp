#include "support/platform/system.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <io.h>

#include <atomic>

#include "support/files.hpp"
#include "support/platform/windows/win32.hpp"
#include "support/stop.hpp"

namespace runrecon::platform {
namespace {

BOOL WINAPI on_console_event(DWORD event) {
  const bool again = stop_requested.exchange(true);
  if (event == CTRL_C_EVENT || event == CTRL_BREAK_EVENT) return again ? FALSE : TRUE;
  // The window is closing, and Windows ends the program when this returns. Leave time to save.
  Sleep(4500);
  return TRUE;
}

HANDLE open_alone(const std::string& path, DWORD creation, DWORD flags = FILE_ATTRIBUTE_NORMAL) {
  return CreateFileW(wide(path).c_str(), GENERIC_WRITE, 0, nullptr, creation, flags, nullptr);
}

/// Virus scanners and OneDrive hold a new file for a moment, so a refusal is tried again.
template <class Action>
std::error_code patiently(Action succeeds) {
  for (int attempt = 0; !succeeds(); ++attempt) {
    const std::error_code error = last_error();
    const bool in_use =
        error.value() == ERROR_SHARING_VIOLATION || error.value() == ERROR_ACCESS_DENIED;
    if (!in_use) return error;
    if (attempt == 50) return std::make_error_code(std::errc::device_or_resource_busy);
    Sleep(100);
  }
  return {};
}

}  // namespace

void prepare_program() {
  SetConsoleCtrlHandler(on_console_event, TRUE);
  // A child that crashes must not wait for someone to close a dialogue.
  SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);
  for (std::FILE* stream : {stdin, stdout, stderr}) _setmode(_fileno(stream), _O_BINARY);
  static const UINT code_page = GetConsoleOutputCP();
  if (SetConsoleOutputCP(CP_UTF8) != 0) std::atexit([] { SetConsoleOutputCP(code_page); });
}

// MinGW's log and exp use the x87 unit. Its start-up code sets that to full precision, but Windows
// starts every other thread at double precision.
void (*const prepare_thread)() = [] { __asm__ volatile("fninit"); };

std::vector<std::string> arguments(int /*argc*/, char** /*argv*/) {
  int count = 0;
  wchar_t** given = CommandLineToArgvW(GetCommandLineW(), &count);
  std::vector<std::string> words(count);
  for (int i = 0; i < count; ++i) words[i] = narrow(given[i]);
  LocalFree(given);
  return words;
}

std::string shell_word(const std::string& word) {
  const bool plain = !word.empty() && word.find_first_of(" \t\n\"'&|<>^(),;$`{}") == word.npos;
  return plain ? word : in_quotes(word);
}

std::string environment(const std::string& name) {
  const wchar_t* value = _wgetenv(wide(name).c_str());
  return value != nullptr ? narrow(value) : "";
}

bool errors_go_to_terminal() {
  DWORD mode = 0;
  return GetConsoleMode(GetStdHandle(STD_ERROR_HANDLE), &mode) != 0;
}

int process_id() { return static_cast<int>(GetCurrentProcessId()); }

// Not by std::filesystem, which does not know the paths of network drives.
std::string full_path(const std::string& folder, const std::string& path) {
  const bool has_root = path.find_first_of("/\\") == 0 || path.find(':') == 1;
  std::wstring full(32768, 0);
  full.resize(GetFullPathNameW(wide(has_root ? path : folder + "/" + path).c_str(),
                               static_cast<DWORD>(full.size()), full.data(), nullptr));
  return full.empty() ? path : narrow(full);
}

std::FILE* open_file(const std::string& path, Access access) {
  return _wfopen(wide(path).c_str(), access == Access::read ? L"rb" : L"wb");
}

bool read_at(std::FILE* file, std::uint64_t place, std::span<char> bytes) {
  OVERLAPPED from{};
  from.Offset = static_cast<DWORD>(place);
  from.OffsetHigh = static_cast<DWORD>(place >> 32U);
  DWORD count = 0;
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  return ReadFile(reinterpret_cast<HANDLE>(_get_osfhandle(_fileno(file))), bytes.data(),
                  static_cast<DWORD>(bytes.size()), &count, &from) != 0 &&
         count == bytes.size();
}

std::string create_temporary_file(const std::string& extension) {
  static std::atomic<unsigned> created{0};
  while (true) {
    const std::string name = fmt::format("runrecon-{}-{}{}", process_id(), ++created, extension);
    std::string path = as_text(std::filesystem::temp_directory_path() / name);
    HANDLE file = open_alone(path, CREATE_NEW);
    if (file == INVALID_HANDLE_VALUE && GetLastError() == ERROR_FILE_EXISTS) continue;
    owned(file, "cannot create a file in the temporary folder");
    return path;
  }
}

void start_flush(const std::string& /*path*/) {}  // Windows starts within seconds by itself

std::error_code replace_file(const std::string& temporary, const std::string& path) {
  const std::error_code error = patiently([&] {
    HANDLE file = open_alone(temporary, OPEN_EXISTING);
    return file != INVALID_HANDLE_VALUE && FlushFileBuffers(Handle(file).get()) != 0;
  });
  if (error) return error;
  return patiently([from = wide(temporary), to = wide(path)] {
    constexpr DWORD kFlags = MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH;
    return MoveFileExW(from.c_str(), to.c_str(), kFlags) != 0;
  });
}

FileLock::FileLock(std::string path) : path_(std::move(path)) {
  create_parent_folders(path_);
  HANDLE file = open_alone(path_, OPEN_ALWAYS, FILE_FLAG_DELETE_ON_CLOSE);
  const std::error_code error = last_error();
  if (file == INVALID_HANDLE_VALUE && error.value() != ERROR_SHARING_VIOLATION)
    throw std::system_error(error, "cannot write in " + folder_of(path_));
  handle_ = reinterpret_cast<std::intptr_t>(file);
}

FileLock::~FileLock() {
  if (is_held()) CloseHandle(reinterpret_cast<HANDLE>(handle_));
}

}  // namespace runrecon::platform
