# Writes OUTPUT, which defines FindAsset over FILES. A file is named by its path below ROOT, or by
# its last component if it lies elsewhere.

set(code "#include \"server/transport/http/assets.h\"\n\nnamespace wolff::server {\n\n")
string(APPEND code "std::optional<std::string_view> FindAsset(std::string_view name) {\n")
foreach(file ${FILES})
  file(RELATIVE_PATH name ${ROOT} ${file})
  string(REGEX REPLACE "^\\.\\./.*/" "" name ${name})
  file(SIZE ${file} size)
  file(READ ${file} bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  string(APPEND code "  if (name == \"${name}\") return std::string_view(\"${bytes}\", ${size});\n")
endforeach()
file(WRITE ${OUTPUT} "${code}  return std::nullopt;\n}\n\n}  // namespace wolff::server\n")
