#include "server/execution/workers/certificates.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509.h>

#include <memory>

namespace wolff::server {
namespace {

using Bio = std::unique_ptr<BIO, decltype(&BIO_free)>;

std::unique_ptr<X509, decltype(&X509_free)> NextCertificate(const Bio& source) {
  X509* certificate = source ? PEM_read_bio_X509(source.get(), nullptr, nullptr, nullptr) : nullptr;
  ERR_clear_error();
  return {certificate, X509_free};
}

}  // namespace

absl::StatusOr<std::string> ReadCertificates(const std::string& key, const std::string& path) {
  const Bio file(BIO_new_file(path.c_str(), "r"), BIO_free);
  const Bio text(BIO_new(BIO_s_mem()), BIO_free);
  while (const auto certificate = NextCertificate(file)) {
    PEM_write_bio_X509(text.get(), certificate.get());
  }
  char* data = nullptr;
  const long size = BIO_get_mem_data(text.get(), &data);
  if (size > 0) return std::string(data, size);
  return absl::InvalidArgumentError(key + ": cannot read a PEM certificate from " + path);
}

bool IsSelfSigned(const std::string& pem) {
  const auto certificate = NextCertificate(Bio(BIO_new_mem_buf(pem.data(), pem.size()), BIO_free));
  return certificate && X509_self_signed(certificate.get(), /*verify_signature=*/1) == 1;
}

}  // namespace wolff::server
